import { createHash } from 'node:crypto'
import { html, type Html, type HtmlValue, raw } from '../../html/html.js'
import type { Hubs } from '../../hubs/hubs.js'
import { script, style } from './assets.js'
import { hubSummary, subscriberEntries, updateEntry } from './hub-markup.js'
import { clock } from './quantities.js'
import type { Recorder } from './recording/recorder.js'
import { requestEntry } from './request-markup.js'
import type { TestResult } from './test-update.js'

const digest = (markup: HtmlValue): string => createHash('sha256').update(String(markup)).digest('hex').slice(0, 12)

/** A list that the script keeps current. An item whose key is unchanged stays, and so stays open or selected. */
function liveList (id: string, items: readonly Html[], whenEmpty: string): Html {
  const shown = items.length > 0 ? items : [html`<p class="quiet">${whenEmpty}</p>`]
  return html`<ul class="list" id="${id}" data-live>${shown.map((item) => html`<li data-key="${digest(item)}">${item}</li>`)}</ul>`
}

/** Gives the page, and a version that changes when its lists do. */
export function renderPage (hubs: Hubs, recorder: Recorder, result?: TestResult): { markup: string, version: string } {
  const requests = liveList('requests', recorder.requests.map(requestEntry), 'No requests yet. Use the app in another tab.')
  const sections = hubs.all.length > 0
    ? hubSections(hubs, recorder)
    : html`<section><h2>Hubs</h2><p class="quiet">There is no hub, as the mercure option is false.</p></section>`
  const failures = failureSection(recorder)
  const version = digest([requests, sections, failures])

  const page = html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="turbo-visit-control" content="reload">
<title>Turbo debug</title>
<link rel="icon" href="data:,">
<style>${raw(style)}</style>
</head>
<body data-version="${version}">
<header>
  <h1>fastify-turbo <span>debug</span></h1>
  <p id="connection" role="status"></p>
  <label class="check"><input type="checkbox" id="pause"> Pause</label>
</header>
<main>
  <section><h2>Requests</h2>${requests}</section>
  <div>${sections}${hubs.all.length > 0 && publishForm(hubs, recorder, result)}${failures}</div>
</main>
<script type="module">${raw(script)}</script>
</body>
</html>`
  return { markup: String(page), version }
}

function hubSections (hubs: Hubs, recorder: Recorder): Html[] {
  return hubs.all.map(({ name, hub }, index) => {
    const record = recorder.hubs.get(hub)!
    const subscribers = hub === hubs.embedded ? hubs.embedded.subscribers : undefined
    return html`<section>
      <h2>Hub “${name}”</h2>
      ${liveList(`summary-${index}`, [hubSummary(hub, record, subscribers?.length)], '')}
      ${subscribers && html`<h3>Subscribers</h3>${liveList(`subscribers-${index}`, subscriberEntries(subscribers, recorder), 'Nobody is connected.')}`}
      <h3>Updates</h3>
      ${liveList(`updates-${index}`, record.updates.map(updateEntry), 'No updates yet.')}
    </section>`
  })
}

function failureSection ({ failedBroadcasts }: Recorder): Html {
  const entries = failedBroadcasts.map(({ time, text }) => html`<p class="row"><span class="main bad">${text}</span>${clock(time)}</p>`)
  return html`<section><h2>Failed broadcasts</h2>${liveList('failures', entries, 'None.')}</section>`
}

function publishForm (hubs: Hubs, recorder: Recorder, result: TestResult | undefined): Html {
  const fields = result?.fields ?? { private: 'on', data: '<turbo-stream action="refresh"></turbo-stream>' }
  const input = (name: 'topic' | 'id' | 'type' | 'retry', label: string): Html =>
    html`<label class="${name}">${label} <input name="${name}" value="${fields[name]}" ${name === 'topic' && 'required'} autocomplete="off"></label>`
  const options = hubs.all.map(({ name }) => html`<option value="${name}" ${name === fields.hub && 'selected'}>${name}</option>`)
  return html`<section>
    <h2>Publish a test update</h2>
    <form method="post">
      <label>Hub <select name="hub">${options}</select></label>
      ${input('topic', 'Topic')}
      <label class="wide">Data <textarea name="data" rows="2" spellcheck="false">\n${fields.data}</textarea></label>
      ${input('id', 'Id (optional)')}${input('type', 'Type (optional)')}${input('retry', 'Retry in ms (optional)')}
      <p class="wide row">
        <button>Publish</button>
        <label class="check"><input type="checkbox" name="private" ${fields.private !== undefined && 'checked'}> Private</label>
        <output id="result" class="main ${result?.isPublished === false && 'bad'}">${result && recorder.clean(result.message, 1000)}</output>
      </p>
    </form>
  </section>`
}
