import { dispatch, turbo } from './turbo.js'

interface StreamElement extends Element {
  targetElements: Element[]
}

type Render = (stream: StreamElement) => unknown

addEventListener('turbo:before-stream-render', (event) => {
  const { detail } = event as CustomEvent<{ newStream: StreamElement, render: Render }>
  const { newStream, render } = detail

  // A broadcast with toOthers names the request that caused it, as does a refresh. Turbo would skip that refresh too,
  // but only after its debounce had dropped any other that came just before.
  const isRefresh = newStream.getAttribute('action') === 'refresh'
  const sender = newStream.getAttribute(isRefresh ? 'request-id' : 'except')
  if (turbo().session.recentRequests.has(sender!)) return event.preventDefault()

  detail.render = async (stream) => {
    const target = stream.getAttribute('target') ?? stream.getAttribute('targets')
    if (target && document.querySelector('meta[name=turbo-debug]') && stream.targetElements.length === 0) {
      console.warn(`Turbo Stream "${stream.getAttribute('action')}" did nothing: its target "${target}" is not on the page`)
    }
    await render(stream)
    dispatch(document, 'after-stream-render', { newStream })
  }
})
