import { TurboError } from '../../errors.js'
import type { Attributes } from '../../html/attributes.js'
import { html, type Html } from '../../html/html.js'
import { type Address, overriddenMethods, type Resolved } from '../address.js'
import { reserved, skipsValidation } from '../fields/compound.js'
import { alwaysSent, holds } from '../fields/field.js'
import { defaultButton } from '../state/bind.js'
import type { Node } from '../state/node.js'
import { element, mergeAttributes } from './elements.js'
import { hiddenInput, inputName } from './field-markup.js'
import type { Theme, ThemeOption } from './theme.js'

/** What a template can change about the whole form. */
export interface StartOptions extends Address {
  /** For the `<form>` element. */
  attr?: Attributes
  /** Turns the browser's own validation off. */
  novalidate?: boolean
  theme?: ThemeOption
}

export interface Opening extends Resolved {
  id: string
  key: string | undefined
  attr: Attributes | undefined
  novalidate: boolean | undefined
  methodOverride: boolean
  csrfToken (): string | undefined
}

/** Draws the opening tag, and the hidden inputs that tell the server what it has been sent. */
export function openForm (root: Node, form: Opening, theme: Theme): Html {
  const { name, method = 'POST', key } = form
  const overridden = overriddenMethods.includes(method)
  if (overridden && !form.methodOverride) {
    throw new TurboError('TURBO_METHOD_OVERRIDE_OFF', `The form "${name}" has the method ${method}, which browsers send as POST; register the plugin with methodOverride: true, or use POST`)
  }
  const isGet = method === 'GET'
  const attributes = {
    id: form.id,
    method: isGet ? 'get' : 'post',
    action: form.action,
    enctype: holds(root.spec, (spec) => spec.type === 'file') && 'multipart/form-data',
    novalidate: form.novalidate
  }
  const token = isGet ? undefined : form.csrfToken()
  // Without a mark, a form of unticked checkboxes would send nothing. A query is spared it where it can be.
  const marked = !isGet || key !== undefined || !alwaysSent(root.spec)

  return html`${theme.start({ attributes: mergeAttributes(attributes, form.attr) })}${[
    // First, because the method override reads only the start of an upload.
    overridden && hiddenInput(reserved.method, method),
    // Broadcasts find the token by this exact opening and take it out, so no theme draws it.
    token !== undefined && html`<input data-csrf type="hidden" name="${reserved.csrf}" value="${token}">`,
    marked && hiddenInput(inputName(name, reserved.form), key ?? ''),
    holds(root.spec, (spec) => spec.kind === 'collection') && enterButton(root, name)
  ]}`
}

// Enter presses a form's first button, which would otherwise be one that removes a row.
function enterButton (root: Node, name: string): Html {
  const button = defaultButton(root)
  const formnovalidate = button && skipsValidation(button.spec)
  return element('input', { type: 'submit', name: inputName(name, reserved.enter), value: '', formnovalidate, hidden: true })
}
