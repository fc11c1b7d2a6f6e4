// A form that submits itself as the visitor types. plugin/browser/auto-submit/ does the submitting.
import type { Attributes } from '../../html/attributes.js'
import { describe } from '../../html/text.js'
import type { Method } from '../address.js'

/** In milliseconds. */
const delays = { usual: 200, longest: 60000 }

/** Gives the pause after which the form is sent, or nothing for a form that waits for its button. */
export function autoSubmitDelay (option: number | boolean | undefined): number | undefined {
  if (option === undefined || option === false) return undefined
  if (option === true) return delays.usual
  if (typeof option === 'number' && option >= 0 && option <= delays.longest) return option
  throw new TypeError(`autoSubmit is true, or a pause of 0 to ${delays.longest} milliseconds; it got ${describe(option)}`)
}

export function autoSubmitAttributes (delay: number | undefined, method: Method): Attributes {
  if (delay === undefined) return {}
  assertCanSubmitItself(method)
  return { 'data-auto-submit': delay }
}

export function assertCanSubmitItself (method: string): void {
  if (method.toUpperCase() === 'GET') return
  throw new TypeError(`autoSubmit is for a GET form, such as a search, and this one's method is ${method}; leave the method out, or use live: true to check fields as the visitor goes`)
}
