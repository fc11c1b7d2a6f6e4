import { TurboError } from '../../errors.js'
import type { GivenAttributes } from '../../html/attributes.js'
import { html, type Html } from '../../html/html.js'
import { secretInput } from '../../html/visitor-secret.js'
import { type Address, overriddenMethods, type Resolved } from '../address.js'
import { marks, reserved, skipsValidation } from '../fields/compound.js'
import { alwaysSent, type GroupSpec, holding, holdsFiles } from '../fields/field.js'
import { regionMarks } from '../language/page-region.js'
import { autoSubmitAttributes } from '../live/auto-submit.js'
import { hasUpdateButtons, liveFormElement } from '../live/form-parts.js'
import type { Settings } from '../settings.js'
import { defaultButton } from '../state/bind.js'
import { allNodes, type FieldNode } from '../state/node.js'
import { versionOf } from '../state/version.js'
import { inputName } from './drawing.js'
import { element, hiddenInput, mergeAttributes } from './elements.js'
import type { Theme, ThemeOption } from './themes/theme.js'

/** What a template can change about the whole form. */
export interface StartOptions extends Address {
  /** For the `<form>` element. */
  attr?: GivenAttributes
  /** Turns the browser's own validation off. */
  novalidate?: boolean
  theme?: ThemeOption
}

/** What one call of `form.start()` has settled. */
interface Opening {
  address: Resolved
  id: string
  attr: GivenAttributes | undefined
  novalidate: boolean | undefined
  theme: Theme
}

/** What is the same each time that a form is drawn. */
interface Opened {
  key: string | undefined
  methodOverride: boolean
  live: boolean
  autoSubmit: number | undefined
  settings: Settings
  csrfToken (): string | undefined
}

const holdsRows = holding(({ kind }) => kind === 'collection')

/** Whether a query without this field could mean two things: its default in a link, and unticked from the form. */
function startsTicked ({ spec, initial }: FieldNode): boolean {
  const canBeUnticked = spec.type === 'checkbox' || spec.options.multiple === true
  return canBeUnticked && [initial].flat().some((item) => item != null && item !== false)
}

/** Draws the opening tag, and the hidden inputs that tell the server what it has been sent. */
export function openForm (root: FieldNode, form: Opened, { address, id, attr, novalidate, theme }: Opening): Html {
  const { name, action, method = 'POST' } = address
  const { key } = form
  const overridden = overriddenMethods.includes(method)
  if (overridden && !form.methodOverride) {
    throw new TurboError('TURBO_METHOD_OVERRIDE_OFF', `The form "${name}" has the method ${method}, which browsers send as POST; register the plugin with methodOverride: true, or use POST`)
  }
  const isGet = method === 'GET'
  const attributes = {
    id,
    method: isGet ? 'get' : 'post',
    action,
    enctype: holdsFiles(root.spec) && 'multipart/form-data',
    novalidate,
    ...autoSubmitAttributes(form.autoSubmit, method)
  }
  const token = isGet ? undefined : form.csrfToken()
  // Without a mark, a form of unticked checkboxes would send nothing. A query is spared it where it can be.
  const hasRows = holdsRows(root.spec)
  const marked = !isGet || key !== undefined || !alwaysSent(root.spec) || hasRows || allNodes(root).some(startsTicked)
  const hasVersion = !isGet && (root.spec as GroupSpec).version !== undefined

  return html`${theme.start({ attributes: mergeAttributes(attributes, attr) })}${[
    // First, because the method override reads only the start of an upload.
    overridden && hiddenInput(reserved.method, method),
    // No theme draws this one, since a broadcast must be able to take it out.
    token !== undefined && secretInput(reserved.csrf, token),
    marked && hiddenInput(inputName(name, reserved.form), key ?? ''),
    hasVersion && hiddenInput(inputName(name, marks.version), versionOf(root)),
    !isGet && (hasRows || root.initial != null) && hiddenInput(inputName(name, marks.revision), '2'),
    regionMarks(root.spec, form.settings).map(([mark, value]) => hiddenInput(inputName(name, mark), value)),
    (hasRows || hasUpdateButtons(root.spec)) && enterButton(root, name),
    liveFormElement(root.spec, name, form.live)
  ]}`
}

// Enter presses a form's first button, which would otherwise be one that removes a row or asks for an update.
function enterButton (root: FieldNode, name: string): Html {
  const button = defaultButton(root)
  const formnovalidate = button && skipsValidation(button.spec)
  return element('input', { type: 'submit', name: inputName(name, reserved.enter), value: '', formnovalidate, hidden: true })
}
