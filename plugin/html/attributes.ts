import { escapeHtml } from './escape.js'

/** Attribute values by name. `true` gives a bare attribute; `false`, `null` and `undefined` leave it out. */
export type Attributes = Readonly<Record<string, string | number | bigint | boolean | null | undefined>>

// Wide enough for the names that Alpine, Vue and htmx use (`@click.prevent`, `:class`, `hx-on::load`).
const attributeName = /^[A-Za-z_:@][\w:@.-]*$/

/** Gives ` name="value"` for each attribute. */
export function renderAttributes (attributes: Attributes): string {
  let markup = ''
  for (const name of Object.keys(attributes)) {
    if (!attributeName.test(name)) {
      throw new TypeError(`${JSON.stringify(name)} is not an attribute name; use letters, digits and - _ : . only`)
    }
    const value = attributes[name]
    if (value == null || value === false) continue
    markup += value === true ? ` ${name}` : ` ${name}="${escapeHtml(String(value))}"`
  }
  return markup
}
