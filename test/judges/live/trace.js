// What happened to a page before it went wrong. A storm cannot be run again with the same timing, so this is the only
// way to find the cause.

/** Runs in the page, and notes its requests, renders and streams in `window.trace`. */
export function keepTrace () {
  window.trace = []
  const note = (name, describe) => addEventListener(`turbo:${name}`, (event) => {
    window.trace.push({ at: Date.now(), text: `${name} ${describe(event)}` })
  })
  const rowsIn = (root) => [...root?.querySelectorAll('li[id]') ?? []].map(({ id, dataset }) => `${id}@${dataset.liveVersion}`).join(' ')
  const pathOf = (url) => String(url).replace(location.origin, '')

  note('before-fetch-request', ({ detail: { url, fetchOptions } }) => `${fetchOptions.method} ${pathOf(url)}`)
  note('before-fetch-response', ({ detail: { fetchResponse } }) => `${fetchResponse.statusCode} ${pathOf(fetchResponse.location)}`)
  note('fetch-request-error', ({ detail }) => pathOf(detail.request.url))
  note('visit', ({ detail }) => `${detail.action} ${pathOf(detail.url)}`)
  note('before-render', ({ detail }) => `${document.documentElement.hasAttribute('data-turbo-preview') ? 'preview ' : ''}${rowsIn(detail.newBody)}`)
  note('render', () => rowsIn(document.body))
  note('before-frame-render', ({ target, detail }) => `${target.id} ${rowsIn(detail.newFrame)}`)
  note('frame-load', ({ target }) => `${target.id} ${rowsIn(target)}`)
  note('before-stream-render', ({ target: stream }) => {
    const sender = stream.getAttribute('except') ?? stream.getAttribute('request-id')
    const isOwn = window.Turbo.session.recentRequests.has(sender)
    return [stream.action, stream.target, rowsIn(stream.querySelector('template')?.content), isOwn && '(own)'].filter(Boolean).join(' ')
  })
  for (const name of ['live-connect', 'live-disconnect']) note(name, ({ target }) => target.closest('turbo-frame')?.id ?? 'page')
}

const recordIds = /\b(?:task|card)_\d+/g

/** Joins the traces of a page and of the store, and leaves out what concerns only records that the faults do not name. */
export function explain (faults, entries) {
  const named = new Set(faults.join(' ').match(recordIds))
  const withoutOthers = (text) => text.replace(/ (?:task|card)_\d+@\d+/g, (row) => named.has(row.match(recordIds)[0]) ? row : '')
  const isAboutOthers = (text) => /^(?:store|before-stream-render) /.test(text) && text.match(recordIds)?.every((id) => !named.has(id))

  const kept = entries.filter(({ text }) => !isAboutOthers(text)).sort((a, b) => a.at - b.at)
  return kept.map(({ at, text }) => `${at - kept[0].at} ms: ${withoutOthers(text)}`)
}
