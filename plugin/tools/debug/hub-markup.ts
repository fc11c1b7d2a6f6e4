import type { HubLike } from '../../../mercure/hubs/hub-interface.js'
import type { Delivery } from '../../../mercure/hubs/publish-channel.js'
import { QueueHub } from '../../../mercure/hubs/queue-hub.js'
import { SigningHub } from '../../../mercure/hubs/signing-hub.js'
import { html, type Html, type HtmlValue } from '../../html/html.js'
import { clock, count, milliseconds, size } from './quantities.js'
import type { Recorder } from './recording/recorder.js'
import { type HubRecord, limits, type UpdateRecord } from './recording/records.js'

/** `connected` is known only of the embedded hub. */
export function hubSummary (hub: HubLike, record: HubRecord, connected: number | undefined): Html {
  const figure = (name: string, value: HtmlValue): Html => html`<div><dt>${name}</dt><dd>${value}</dd></div>`
  return html`<p class="quiet">${describeHub(hub, connected !== undefined)}</p><dl class="figures">${[
    figure('Publishes', record.count),
    figure('Failed', record.failures),
    figure('Total time', milliseconds(record.duration)),
    figure('Total data', size(record.bytes)),
    connected !== undefined && figure('Connected', connected)
  ]}</dl>`
}

function describeHub (hub: HubLike, isEmbedded: boolean): string {
  if (hub instanceof SigningHub) return `${isEmbedded ? 'Embedded at' : 'At'} ${hub.url}, on protocol ${hub.protocol}`
  if (hub instanceof QueueHub) return 'Behind a job queue: an update is listed once the queue has it'
  return "The app's own hub object. It announces no publishes, so only each request's broadcasts are listed."
}

export function subscriberEntries (subscribers: string[][], recorder: Recorder): Html[] {
  const counts = new Map<string, number>()
  for (const topic of subscribers.flat()) counts.set(topic, (counts.get(topic) ?? 0) + 1)
  const entries = [...counts].sort(([, a], [, b]) => b - a).slice(0, limits.entries).map(([topic, number]) =>
    html`<p class="row"><code class="main">${recorder.clean(topic)}</code> <span class="quiet">${count(number, 'subscriber')}</span></p>`)
  const more = counts.size - entries.length
  return more > 0 ? [...entries, html`<p class="quiet">And ${count(more, 'topic')} more</p>`] : entries
}

export function updateEntry (update: UpdateRecord): Html {
  const { error, delivery } = update
  const row = (name: string, value: HtmlValue, tone = ''): Html | false =>
    value !== undefined && html`<dt>${name}</dt><dd class="${tone}">${value}</dd>`
  return html`<p class="row">
    <b class="badge ${error === undefined ? 'good' : 'bad'}">${error === undefined ? 'sent' : 'failed'}</b>
    <code class="main">${update.topics}</code>
    <span class="badge">${update.private ? 'private' : 'public'}</span>
    <span class="quiet">${milliseconds(update.duration)}</span> ${clock(update.time)}
  </p><dl>${[
    row('Error', error, 'bad'),
    row('Received', delivery && describeDelivery(delivery), delivery?.received === 0 ? 'warn' : ''),
    row('Id', update.id),
    row('Type', update.type),
    row('Retry', update.retry === undefined ? undefined : `${update.retry} ms`),
    row('Data', html`<details><summary>${size(update.bytes)}</summary><pre>${update.data}</pre></details>`)
  ]}</dl>`
}

function describeDelivery ({ connected, matched, received }: Delivery): string {
  if (connected === 0) return 'By nobody: no subscriber was connected.'
  if (matched === 0) return `By nobody: of ${count(connected, 'subscriber')} connected, none listens to this topic.`
  if (received === 0) return `By nobody: it is private, and of ${count(matched, 'subscriber')} to this topic, none is granted it.`
  return `By ${count(received, 'subscriber')}${matched > received ? `; ${matched - received} more had no grant for it` : ''}.`
}
