/** The meta element that says which version of the templates a page was rendered from. */
export const versionMeta = 'turbo-debug-templates'

/** The id of the element that holds the message, on the page that shows a template's error. */
export const errorId = 'turbo-debug-error'

// It asks and is not pushed to, so it needs no hub, holds none of the browser's six connections, and meets the guard
// every time. Hidden tabs do not ask, and catch up when they are shown.
export const script = `
const versionUrl = new URL('templates', import.meta.url)
const waits = { usual: 1000, settling: 200, answer: 10000 }
const versionOf = (page) => page.querySelector('meta[name=${versionMeta}]')?.content

let isRefused = false
let lastAnswer
let lastTry
let dialog
let wake = () => {}

async function currentVersion () {
  const response = await fetch(versionUrl, { redirect: 'manual', signal: AbortSignal.timeout(waits.answer) })
  const text = await response.text()
  isRefused = response.type === 'opaqueredirect' || response.status === 401 || response.status === 403
  return response.ok ? text : undefined
}

// Gives the time to wait. A version counts once it has been seen twice, so that saves in a row make one refresh.
async function check () {
  const shown = versionOf(document)
  if (shown === undefined || document.hidden || isRefused) return waits.usual
  const version = await currentVersion()
  const hasSettled = version === lastAnswer
  lastAnswer = version
  // A page that the app itself caches never has the new version.
  const attempt = version + location.href
  if (version === undefined || version === versionOf(document) || attempt === lastTry) return waits.usual
  if (!hasSettled) return waits.settling
  if (await refresh()) lastTry = attempt
  return waits.usual
}

const isUserBusy = () => document.querySelector('html[aria-busy], form[aria-busy]') !== null

// Gives false if it gave way to the user, and must be tried again.
async function refresh () {
  if (isUserBusy()) return false
  const url = location.href
  const headers = { accept: 'text/html, application/xhtml+xml' }
  const response = await fetch(url, { headers, cache: 'no-cache', signal: AbortSignal.timeout(waits.answer) })
  const text = await response.text()
  if (isUserBusy() || location.href !== url) return false

  const page = new DOMParser().parseFromString(text, 'text/html')
  const isErrorPage = page.getElementById('${errorId}') !== null
  const isOursToShow = response.ok || (response.status < 500 && !isErrorPage && versionOf(page) !== undefined)
  if (response.redirected) showProblem('It now redirects to ' + response.url)
  else if (isOursToShow) show(response, text, page)
  else showProblem(isErrorPage ? page.getElementById('${errorId}').textContent : 'The app answered ' + response.status)
  return true
}

function show (response, responseHTML, page) {
  dialog?.remove()
  if (!window.Turbo || document.getElementById('${errorId}')) {
    // Loading a page that is as old as this one would never end.
    if (versionOf(page) !== versionOf(document)) location.reload()
  } else if (response.ok && document.querySelector('turbo-live-source')) {
    // A live page has a refresh of its own, which keeps the user's work and the page's place in the hub's log.
    Turbo.renderStreamMessage('<turbo-stream action="refresh" method="morph" scroll="preserve"></turbo-stream>')
  } else {
    keepDraftsInNextRender()
    Turbo.visit(location.href, {
      action: 'replace',
      shouldCacheSnapshot: false,
      refresh: { method: 'morph', scroll: 'preserve' },
      response: { statusCode: response.status, responseHTML }
    })
  }
}

function isChanged (control) {
  if (control.matches('select')) {
    const options = [...control.options]
    const showsFirst = control.type === 'select-one' && !options.some((option) => option.defaultSelected)
    if (showsFirst) return control.selectedIndex > 0
    return options.some((option) => option.selected !== option.defaultSelected)
  }
  if (control.matches('[type=checkbox], [type=radio]')) return control.checked !== control.defaultChecked
  return control.value !== control.defaultValue
}

// Morphing would put every control back to its default.
function keepDraftsInNextRender () {
  const done = new AbortController()
  addEventListener('turbo:before-morph-element', (event) => {
    if (event.target.matches('input, textarea, select') && isChanged(event.target)) event.preventDefault()
  }, { signal: done.signal })
  addEventListener('turbo:load', () => done.abort(), { once: true })
}

// The page stays behind it, with its drafts, until the template is mended.
function showProblem (message) {
  dialog?.remove()
  dialog = document.createElement('dialog')
  dialog.ariaLabel = 'This page could not be refreshed'
  const text = dialog.appendChild(document.createElement('pre'))
  text.textContent = dialog.ariaLabel + '. Escape closes this.\\n\\n' + message
  text.style.whiteSpace = 'pre-wrap'
  document.documentElement.append(dialog)
  dialog.showModal()
}

addEventListener('turbo:load', () => {
  dialog?.remove()
  // The visitor may have signed in.
  isRefused = false
})
document.addEventListener('visibilitychange', () => wake())

async function watch () {
  while (true) {
    // The app may be restarting.
    const wait = await check().catch(() => waits.usual)
    await new Promise((resolve) => {
      wake = resolve
      setTimeout(resolve, wait)
    })
  }
}
watch()
`
