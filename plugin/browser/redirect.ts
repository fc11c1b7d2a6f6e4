import { turbo } from './turbo.js'

// Both listeners go through events, so it does not matter whether Turbo loads before or after them.

function redirect (stream: Element): void {
  const url = new URL(stream.getAttribute('url')!, document.baseURI)
  if (!/^https?:$/.test(url.protocol)) return
  // As after a form's own redirect: no page from before the change is shown as a preview.
  turbo().cache.clear()
  turbo().visit(url.href, { action: url.href === location.href ? 'replace' : 'advance', shouldCacheSnapshot: false })
}

// reply.turboRedirect()
addEventListener('turbo:before-stream-render', (event) => {
  const { detail } = event as CustomEvent<{ newStream: Element, render: typeof redirect }>
  if (detail.newStream.getAttribute('action') === 'turbo_redirect') detail.render = redirect
})

// reply.takeOverFrame()
addEventListener('turbo:frame-missing', (event) => {
  const { response, visit } = (event as CustomEvent<{ response: Response, visit (to: Response): void }>).detail
  if (event.defaultPrevented || !response.headers.has('turbo-take-over')) return
  event.preventDefault()
  visit(response)
})
