import { Html } from '../../../html/html.js'
import { assertKnownOptions } from '../../../known-options.js'
import { bootstrap4 } from './bootstrap4.js'
import { bootstrap5 } from './bootstrap5.js'
import { plain } from './plain.js'
import { tailwind } from './tailwind.js'
import type { Theme, ThemeName, ThemeOption } from './theme.js'

export const themes: Record<ThemeName, Theme> = { plain, bootstrap5, bootstrap4, tailwind }

function named (name: ThemeName): Theme {
  if (Object.hasOwn(themes, name)) return themes[name]
  throw new TypeError(`There is no form theme ${JSON.stringify(name)}; use ${Object.keys(themes).join(' or ')}, or an object of pieces`)
}

export function withTheme (current: Theme, option: ThemeOption | undefined): Theme {
  if (option === undefined) return current
  if (typeof option === 'string') return named(option)
  assertKnownOptions('A form theme', option, ['extends', ...Object.keys(plain)])
  const { extends: name, ...pieces } = option
  const base = name === undefined ? current : named(name)

  const overrides = Object.entries(pieces).map(([name, draw]: [string, unknown]) => {
    if (typeof draw !== 'function') throw new TypeError(`The ${name} piece of a form theme must be a function, not ${typeof draw}`)
    return [name, (piece: never) => {
      const markup: unknown = draw(piece, base[name as keyof Theme])
      if (markup instanceof Html) return markup
      throw new TypeError(`The ${name} piece of a form theme must give html\`...\`, which escapes what visitors typed; it gave ${typeof markup}`)
    }]
  })
  return { ...base, ...Object.fromEntries(overrides) as Partial<Theme> }
}
