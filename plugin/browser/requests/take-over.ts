// Shows a frame's reply in the whole window: for reply.takeOverFrame(), and when it has nothing for a dialog.
import { dialogsIn } from '../dialogs/find.js'
import { absolute } from '../dom.js'
import { type FetchResponse, on, turbo } from '../turbo.js'

const header = 'turbo-take-over'

export const alwaysTakesOver = ({ headers }: Response): boolean => headers.get(header) === 'always'

// A dialog's form often leads back to the page under it, which needs no second place in the history.
const actionFor = (url: string): string => absolute(url) === absolute(location.href) ? 'replace' : 'advance'

async function visit (response: Response): Promise<void> {
  const { url, status: statusCode, redirected } = response
  const responseHTML = await response.clone().text()
  turbo().visit(url, { action: actionFor(url), response: { statusCode, redirected, responseHTML } })
}

/** It lacks its flash messages or its layout. After a redirect it is known to answer a GET, which can be repeated. */
const needsAskingAgain = ({ redirected, headers }: Response): boolean =>
  redirected && headers.has('turbo-abridged') && !headers.has(header)

on<{ response: Response }>('frame-missing', ({ response }, event) => {
  const isForDialog = dialogsIn(document, event.target.id).length > 0
  if (event.defaultPrevented || !(response.headers.has(header) || isForDialog)) return
  event.preventDefault()
  if (!needsAskingAgain(response)) return void visit(response)
  // Meanwhile the dialog's form must not be sent a second time.
  event.target.setAttribute('inert', '')
  turbo().visit(response.url, { action: actionFor(response.url) })
})

on<{ fetchResponse: FetchResponse }>('before-fetch-response', ({ fetchResponse: { response, isHTML } }, event) => {
  // A link asks only when it is hovered over, and its answer comes by again after the click.
  if (event.defaultPrevented || !isHTML || !alwaysTakesOver(response) || event.target.matches('a')) return
  event.preventDefault()
  // Or the frame would load again after Back, and take over again.
  if (event.target.matches('turbo-frame')) event.target.setAttribute('complete', '')
  else turbo().cache.clear()
  void visit(response)
})
