import { dispatch, turbo } from './turbo.js'

interface StreamElement extends Element {
  targetElements: Element[]
}

type Render = (stream: StreamElement) => unknown

addEventListener('turbo:before-stream-render', (event) => {
  const { detail } = event as CustomEvent<{ newStream: StreamElement, render: Render }>
  const { newStream, render } = detail

  // A broadcast with toOthers names the request that caused it.
  if (turbo().session.recentRequests.has(newStream.getAttribute('except')!)) return event.preventDefault()

  detail.render = async (stream) => {
    const target = stream.getAttribute('target') ?? stream.getAttribute('targets')
    if (target && document.querySelector('meta[name=turbo-debug]') && stream.targetElements.length === 0) {
      console.warn(`Turbo Stream "${stream.getAttribute('action')}" did nothing: its target "${target}" is not on the page`)
    }
    await render(stream)
    dispatch(document, 'after-stream-render', { newStream })
  }
})
