// Writes the code that goes before a compiled template. It calls the runtime of bare-helpers.ts.
import type { TemplateHelpers } from '../template-helpers.js'

const runtime = 'this.config.turboHelpers'
const opening = '/* fastify-turbo */'

// A line that prints the template's own text, whose words are no variables.
const textLines = /^__eta\.res\+='[^'\\\n]*(?:\\.[^'\\\n]*)*';?$/gm
// Eta writes these into each template: its `layout(path)`, and in debug mode the whole source.
const boilerplate = /function layout\(path, data\) \{[^}]*\}|templateStr: ".*/g
// Eta 3 calls `include` for the layout, whether there is one or not.
const rendersOthers = /\b(?:include|includeAsync|layout)\s*\((?!__eta)/
const mentionsTurbo = /(?<![\w$-])turbo(?![\w$-])/
const usesWith = /\bwith\([\w$]+\|\|\{\}\)\{/
const strictMode = /^\s*(['"])use strict\1/

const escaped = (name: string): string => name.replaceAll('$', '\\$')

/** Matches a name as a variable, and not as a property. */
const variable = (name: string): RegExp => new RegExp(`(?<![\\w$]|[^.]\\.)${escaped(name)}(?![\\w$])`)

/** Matches the data being handed on whole, as in `widget(it)`. */
const wholeData = (it: string): RegExp => new RegExp(`(?<![\\w$.])${escaped(it)}(?![\\w$.?[|])`)

/** Whether a template that names a helper means something else: a global of the app's, or data that may be absent. */
function meansOther (name: string, code: string): boolean {
  const isCalled = new RegExp(`${variable(name).source}\\s*\\(`).test(code)
  // The globals of Node's REPL, `path` among them, are not enumerable.
  if (Object.prototype.propertyIsEnumerable.call(globalThis, name)) {
    return !isCalled || typeof Reflect.get(globalThis, name) === 'function'
  }
  // With `useWith`, `typeof` is how a template asks whether its data has a key.
  return !isCalled && usesWith.test(code) && new RegExp(`\\btypeof[\\s(]+${name}\\b`).test(code)
}

/**
 * Gives a template's code with the helpers that it names declared before it. Code that names none, and includes no
 * template that might, comes back as it is. No line is added before the code, so its line numbers hold.
 */
export function withPrologue (template: string, it: string, { traits }: TemplateHelpers): string {
  if (template.startsWith(opening)) return template
  const code = template.replace(textLines, '').replace(boilerplate, '')
  const names = [...traits.keys()]
  const isUsed = (name: string): boolean => name !== it && variable(name).test(code) && !meansOther(name, code)
  const bare = names.filter((name) => traits.get(name)!.isBare && isUsed(name))

  const steps = bare.map((name) => traits.get(name)!.takesBody
    ? `var ${name} = ${runtime}.withBody(__turbo.${name}, () => __turboOutput());`
    : `var ${name} = __turbo.${name};`)
  if (rendersOthers.test(code)) steps.push(`options = ${runtime}.passOn(options, __turbo);`)
  if (mentionsTurbo.test(code) || wholeData(it).test(code)) {
    const isCertain = mentionsTurbo.test(code) && names.some((name) => new RegExp(`\\b${name}\\b`).test(code))
    steps.push(`${it} = ${runtime}.offerTurbo(${it}, __turbo, ${isCertain});`)
  }
  if (steps.length === 0) return template

  const directive = strictMode.test(template) ? "'use strict';" : ''
  const prologue = `${opening}${directive} var __turbo = ${runtime}.find(${it}, options); ${steps.join(' ')}`
  if (bare.length === 0) return `${prologue} ${template}`
  // In a block of its own, a variable that the template declares hides a helper and does not clash with it.
  return `${prologue} { var __turboOutput = () => __eta; ${template}\n}`
}
