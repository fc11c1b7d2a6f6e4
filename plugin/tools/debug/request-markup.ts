import { html, type Html } from '../../html/html.js'
import { clock, milliseconds } from './quantities.js'
import type { Detail, RequestRecord } from './recording/records.js'

export function requestEntry ({ time, method, url, status, duration, frame, details }: RequestRecord): Html {
  const frameRow = frame && html`<dt>Frame</dt><dd>${frame}</dd>`
  return html`<p class="row">
    <b class="badge ${status >= 400 ? 'bad' : 'good'}">${status}</b>
    <code class="main"><b>${method}</b> ${url}</code>
    <span class="quiet">${milliseconds(duration)}</span> ${clock(time)}
  </p>${(frameRow || details.length > 0) && html`<dl>${frameRow}${details.map(detailRow)}</dl>`}`
}

function detailRow ({ kind, text, content, isTrouble }: Detail): Html {
  const body = content === undefined ? text : html`<details><summary>${text}</summary><pre>${content}</pre></details>`
  return html`<dt>${kind}</dt><dd class="${isTrouble && 'bad'}">${body}</dd>`
}
