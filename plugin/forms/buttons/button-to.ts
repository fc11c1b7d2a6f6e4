import { TurboError } from '../../errors.js'
import { flatAttributes, type GivenAttributes } from '../../html/attributes.js'
import { Html } from '../../html/html.js'
import { describe } from '../../html/text.js'
import { secretInput } from '../../html/visitor-secret.js'
import { assertKnownOptions } from '../../known-options.js'
import { type Address, defaultAddress, overriddenMethods, withAddress } from '../address.js'
import { reserved } from '../fields/compound.js'
import { element, hiddenInput } from '../markup/elements.js'

export interface ButtonOptions extends Pick<Address, 'method'> {
  /** A question that Turbo asks before it sends the form. */
  confirm?: string
  /** For the `<button>` element. */
  attr?: GivenAttributes
  /** For the `<form>` element. */
  formAttr?: GivenAttributes
}

/** What a button needs of its app and its request. */
export interface ButtonHost {
  methodOverride: boolean
  /** The host by which the visitor has reached the app, if there is a visitor. */
  host: string | undefined
  locate?: (action: string) => string
  csrfToken (): string | undefined
}

const anyOrigin = 'http://app.invalid'

/** Gives a form of one button. */
export function buttonTo (app: ButtonHost, label: string | Html, url: string | URL, options: ButtonOptions = {}): Html {
  assertKnownOptions('buttonTo()', options, ['method', 'confirm', 'attr', 'formAttr'])
  if (!(label instanceof Html) && (label == null || typeof label === 'object' || label === '')) {
    throw new TypeError(`buttonTo() needs a label, as text or html; it got ${describe(label)}`)
  }
  const address = { action: checkedUrl(url), method: options.method }
  const { action = '', method = 'POST' } = withAddress(defaultAddress, address, app.locate)
  const isOverridden = overriddenMethods.includes(method)
  if (isOverridden && !app.methodOverride) {
    throw new TurboError('TURBO_METHOD_OVERRIDE_OFF', `buttonTo() has the method ${method}, which browsers send as POST; register the plugin with methodOverride: true, or use POST`)
  }

  const target = new URL(action, anyOrigin)
  const isGet = method === 'GET'
  const isOwn = target.origin === anyOrigin || target.host === app.host
  const token = isOwn && !isGet ? app.csrfToken() : undefined
  const attributes = { method: isGet ? 'get' : 'post', action, 'data-turbo-confirm': options.confirm }
  return element('form', { ...attributes, ...flatAttributes(options.formAttr) }, [
    isOverridden && hiddenInput(reserved.method, method),
    token !== undefined && secretInput(reserved.csrf, token),
    // A browser puts a GET form's fields in the place of its action's query.
    isGet && [...target.searchParams].map(([name, value]) => hiddenInput(name, value)),
    element('button', { type: 'submit', ...flatAttributes(options.attr) }, label)
  ])
}

function checkedUrl (url: string | URL): string {
  const text = url instanceof URL ? url.href : url
  // The parser drops tabs and line breaks as a browser does, so they cannot disguise a scheme.
  const scheme = typeof text === 'string' && text.trim() !== '' ? URL.parse(text.trim(), anyOrigin)?.protocol : undefined
  if (scheme === 'http:' || scheme === 'https:') return text.trim()
  throw new TypeError(`buttonTo() takes a label and then a path, or an http: or https: URL; it got ${scheme ? `a ${scheme} URL` : describe(url)}`)
}
