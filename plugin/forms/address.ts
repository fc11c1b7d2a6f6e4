import { requiredText } from '../html/text.js'
import { assertName } from './fields/compound.js'

export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'

/** Where a form is sent, and under which name. It can be set in the definition, at the call and in the template. */
export interface Address {
  /** Inputs are `name[field]` and ids are `name_field`. `''` gives bare names. The default is `'form'`. */
  name?: string
  /** The default is the page's own URL. */
  action?: string
  /** The default renders POST, and reads any method but GET. */
  method?: Method | Lowercase<Method>
}

export const addressOptionNames = ['name', 'action', 'method']
export const overriddenMethods: readonly string[] = ['PUT', 'PATCH', 'DELETE']

export interface Resolved {
  name: string
  action: string | undefined
  method: Method | undefined
}

export const defaultAddress: Resolved = { name: 'form', action: undefined, method: undefined }

export function withAddress (base: Resolved, address: Address, locate = (action: string) => action): Resolved {
  const { name = base.name, method = base.method } = address
  const action = address.action === undefined
    ? base.action
    : address.action && locate(requiredText('The action of a form', address.action))
  if (name !== '' && name !== base.name) assertName(name, 'form')
  const upper = method === undefined ? undefined : String(method).toUpperCase() as Method
  if (upper !== undefined && upper !== 'GET' && upper !== 'POST' && !overriddenMethods.includes(upper)) {
    throw new TypeError(`A form's method is GET, POST, PUT, PATCH or DELETE, not ${JSON.stringify(method)}`)
  }
  return { name, action, method: upper }
}
