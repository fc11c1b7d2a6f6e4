// A form can be rendered before anyone decides to broadcast it, as in `stream.append('forms', form.render())`, so it
// cannot be told to leave its token out. The token is written and taken out here, and no other part knows its markup.
import { renderAttributes } from './attributes.js'
import { Html } from './html.js'

// Text cannot pass for this, since its `<` is escaped.
const opening = '<input data-csrf '
const secretInputs = new RegExp(`${opening}[^>]*>`, 'g')

/** A hidden input whose value is meant for the one visitor that it is rendered for. */
export function secretInput (name: string, value: string): Html {
  return new Html(`${opening}type="hidden"${renderAttributes({ name, value })}>`)
}

/** Makes markup fit to be sent to other visitors. */
export function withoutSecretInputs (markup: string): string {
  return markup.replace(secretInputs, '')
}
