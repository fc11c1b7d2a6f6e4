import { type Attributes, flatAttributes, type GivenAttributes, renderAttributes } from '../../html/attributes.js'
import { Html, type HtmlValue, toMarkup } from '../../html/html.js'

/**
 * Gives attributes as markup, with a space before each, for a piece of a form theme.
 *
 * @example
 * html`<small${htmlAttributes(attributes)}>${text}</small>`
 */
export function htmlAttributes (attributes: GivenAttributes): Html {
  return new Html(renderAttributes(attributes))
}

export function element (name: string, attributes: Attributes, ...content: HtmlValue[]): Html {
  const open = `<${name}${renderAttributes(attributes)}>`
  return new Html(name === 'input' ? open : `${open}${toMarkup(content)}</${name}>`)
}

export const hiddenInput = (name: string, value: string): Html => element('input', { type: 'hidden', name, value })

/** Lays attributes over others. Those that hold a list are joined. */
export function mergeAttributes (base: Attributes, given: GivenAttributes | undefined): Attributes {
  if (given === undefined) return base
  const more = flatAttributes(given)
  const merged = { ...base, ...more }
  for (const name of ['class', 'aria-describedby']) {
    if (base[name] && name in more) merged[name] = more[name] ? `${base[name]} ${more[name]}` : base[name]
  }
  return merged
}

export function withClass (attributes: Attributes, names: string): Attributes {
  return Object.assign({}, attributes, { class: attributes.class ? `${names} ${attributes.class}` : names })
}
