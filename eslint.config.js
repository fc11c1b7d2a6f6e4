import js from '@eslint/js'
import stylistic from '@stylistic/eslint-plugin'
import globals from 'globals'
import ts from 'typescript-eslint'

const mayNotImport = (files, regex, message) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] }
})

const maxLength = (code) => ({
  '@stylistic/max-len': ['error', { code, ignoreStrings: true, ignoreTemplateLiterals: true, ignoreRegExpLiterals: true }]
})

export default ts.config(
  { ignores: ['dist', '.tap'] },
  js.configs.recommended,
  stylistic.configs.customize({ braceStyle: '1tbs', commaDangle: 'never', arrowParens: true, quoteProps: 'as-needed' }),
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      'no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
      ...maxLength(120),
      '@stylistic/max-statements-per-line': 'off',
      '@stylistic/operator-linebreak': ['error', 'after', { overrides: { '?': 'before', ':': 'before', '|': 'ignore' } }],
      '@stylistic/quotes': ['error', 'single', { avoidEscape: true }],
      '@stylistic/space-before-function-paren': ['error', 'always']
    }
  },
  {
    files: ['**/*.ts'],
    extends: [ts.configs.recommended],
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }]
    }
  },
  // Tests hand functions to the browser to run there.
  { files: ['test/**'], languageOptions: { globals: globals.browser }, rules: maxLength(160) },
  mayNotImport(['mercure/**'], '/plugin/|^(fastify|@fastify/|eta$|@hotwired/)', 'mercure/ knows nothing of Fastify, Eta or Turbo.'),
  mayNotImport(['plugin/html/**'], '^(?!\\./)', 'html/ imports nothing.'),
  mayNotImport(['plugin/browser/**'], '^(?!\\./)', 'The page script stands alone.'),
  mayNotImport(['plugin/streams/**', 'plugin/views/**'], '/(replies|forms|live|tools|mercure)/', 'Imports run one way.'),
  mayNotImport(['plugin/replies/**'], '/(forms|live|tools|mercure)/', 'Imports run one way.'),
  mayNotImport(['plugin/forms/**'], '/(live|tools|mercure)/', 'Imports run one way.'),
  mayNotImport(['plugin/live/**'], '/(forms|tools)/', 'Imports run one way.'),
  mayNotImport(['docs/example/**'], '^\\.\\./', 'The example uses the package by its public names.')
)
