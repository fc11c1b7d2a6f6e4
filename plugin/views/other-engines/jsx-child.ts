import { Html } from '../../html/html.js'

/**
 * Gives markup that can also be a child in @kitajs/html, which takes strings and arrays but no other object. So this
 * is the same markup in every way, and an array of its text as well. A promise of markup becomes a promise of that.
 * Any other value is given back as it is.
 */
export function asJsxChild (markup: unknown): unknown {
  if (markup instanceof Promise) return markup.then(asJsxChild)
  if (!(markup instanceof Html) || Array.isArray(markup)) return markup

  // flat(), map() and their kind ask whether an item is there before they read it, and JSX does not. They get the
  // markup itself, since its text would be escaped when it is printed.
  let wasAskedFor = false
  function readItem (): unknown {
    const item = wasAskedFor ? markup : String(markup)
    wasAskedFor = false
    return item
  }

  return new Proxy([markup], {
    getPrototypeOf: () => Object.getPrototypeOf(markup) as object,
    has (list, key) {
      wasAskedFor = key === '0'
      return key in markup || key in list
    },
    get (list, key) {
      if (key === '0') return readItem()
      if (!(key in markup)) return Reflect.get(list, key) as unknown
      const value: unknown = Reflect.get(markup, key)
      return typeof value === 'function' && key !== 'constructor' ? value.bind(markup) : value
    }
  })
}
