import js from '@eslint/js'
import stylistic from '@stylistic/eslint-plugin'
import globals from 'globals'
import ts from 'typescript-eslint'

const mayNotImport = (files, regex, message) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] }
})

// The folders that each folder of plugin/ may import from. docs/contributing.md draws the same.
const base = ['html', 'lifecycle', 'routing', 'streams', 'views']
const mayUse = {
  lifecycle: ['mercure'],
  streams: ['html'],
  views: ['html', 'lifecycle', 'streams'],
  routing: ['lifecycle', 'streams'],
  replies: base,
  formatters: [...base, 'replies'],
  forms: [...base, 'mercure', 'replies'],
  hubs: [...base, 'mercure'],
  broadcasts: [...base, 'mercure', 'hubs'],
  subscriptions: [...base, 'mercure', 'hubs']
}
const allParts = [...Object.keys(mayUse), 'html', 'mercure', 'browser', 'tools']

const maxLength = (code) => ({
  '@stylistic/max-len': ['error', { code, ignoreStrings: true, ignoreTemplateLiterals: true, ignoreRegExpLiterals: true }]
})

export default ts.config(
  { ignores: ['dist', '.tap'] },
  // The release's bundle, which is kept as it was built.
  { ignores: ['test/release/fixtures/page.min.js'] },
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
    files: ['**/*.{ts,cts}'],
    extends: [ts.configs.recommended],
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }]
    }
  },
  // A file is CommonJS so that it can require() something only when that is needed.
  { files: ['**/*.cts'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  // Tests hand functions to the browser to run there.
  { files: ['test/**'], languageOptions: { globals: globals.browser }, rules: maxLength(160) },
  mayNotImport(['mercure/**'], '/plugin/|^(fastify|@fastify/|eta$|@hotwired/)', 'mercure/ knows nothing of Fastify, Eta or Turbo.'),
  mayNotImport(['plugin/html/**'], '^(?!\\./)', 'html/ imports nothing.'),
  mayNotImport(['plugin/browser/*.ts'], '^(?!\\./)', 'The page script stands alone.'),
  mayNotImport(['plugin/browser/*/*.ts'], '^(?!\\.)|\\.\\./\\.\\./', 'The page script stands alone.'),
  ...Object.entries(mayUse).map(([part, used]) => mayNotImport(
    [`plugin/${part}/**`],
    `^(\\.\\./)+(${allParts.filter((other) => other !== part && !used.includes(other)).join('|')})/`,
    `Imports run one way: ${part}/ may use ${used.join(', ')}.`
  )),
  mayNotImport(['docs/example/**'], '^\\.\\./', 'The example uses the package by its public names.')
)
