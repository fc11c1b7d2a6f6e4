import { createHash } from 'node:crypto'

export const style = `
:root { color-scheme: light dark; --page: #f4f5f7; --card: #fff; --text: #1b2130; --quiet: #566074; --line: #dfe3ea;
  --good: #12683a; --warn: #8a4b00; --bad: #b3202c; --accent: #2a4fc9 }
@media (prefers-color-scheme: dark) {
  :root { --page: #11141b; --card: #1a1f2a; --text: #e6e9f0; --quiet: #a0aabd; --line: #303848;
    --good: #6fd79b; --warn: #f2bd6b; --bad: #ff9a9f; --accent: #9db4ff }
}
* { box-sizing: border-box; margin: 0 }
body { background: var(--page); color: var(--text); font: 14px/1.5 system-ui, sans-serif; overflow-wrap: anywhere }
header { display: flex; gap: 20px; align-items: center; padding: 12px 24px; background: var(--card); border-bottom: 1px solid var(--line) }
h1 { flex: 1; font-size: 18px }
h1 span { color: var(--accent); font-weight: 400 }
h2 { margin-bottom: 4px; font-size: 16px }
h3 { margin-top: 12px; color: var(--quiet); font-size: 12px; letter-spacing: .05em; text-transform: uppercase }
main { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(480px, 100%), 1fr)); gap: 0 20px; align-items: start; padding: 20px 24px }
section { margin-bottom: 20px; padding: 14px 18px; background: var(--card); border: 1px solid var(--line); border-radius: 10px }
code, pre, textarea { font: 13px/1.5 ui-monospace, monospace }
pre { margin: 4px 0; padding: 8px 10px; background: var(--page); border-radius: 6px; white-space: pre-wrap }
summary { min-height: 24px; cursor: pointer }
.list { padding: 0; list-style: none }
[id^=updates] { max-height: 480px; overflow-y: auto }
.list > li { padding: 8px 0 }
.list > li + li { border-top: 1px solid var(--line) }
.row { display: flex; gap: 10px; align-items: baseline }
.row > * { flex: none }
.row > .main { flex: 1 }
.badge { min-width: 48px; padding: 0 8px; border: 1px solid; border-radius: 99px; font-size: 12px; text-align: center }
dl { display: grid; grid-template-columns: 72px 1fr; gap: 0 10px; margin: 4px 0 0 58px }
dt, .quiet, #connection { color: var(--quiet) }
.figures { display: flex; flex-wrap: wrap; gap: 8px; margin: 8px 0 0 }
.figures div { flex: 1 0 auto; padding: 6px 12px; background: var(--page); border-radius: 6px }
.figures dd { font-size: 18px; font-weight: 600 }
.good { color: var(--good) }
.warn { color: var(--warn) }
.bad { color: var(--bad) }
dd.bad, span.bad { white-space: pre-wrap }
form { display: grid; grid-template-columns: repeat(3, 1fr); gap: 8px 12px }
.topic { grid-column: span 2 }
.wide { grid-column: 1 / -1 }
input:not([type=checkbox]), select, textarea { width: 100%; padding: 5px 8px; background: var(--card); color: inherit; border: 1px solid var(--quiet); border-radius: 6px }
input, select, button { font: inherit }
button { padding: 6px 18px; background: var(--accent); color: var(--card); border: 0; border-radius: 6px; font-weight: 600; cursor: pointer }
`

// It asks and is not pushed to, so the page needs no hub, and the guard has its say every time.
export const script = `
const byId = (id) => document.getElementById(id)
const parse = async (response) => new DOMParser().parseFromString(await response.text(), 'text/html')

function show (page) {
  document.body.dataset.version = page.body.dataset.version
  for (const list of document.querySelectorAll('[data-live]')) {
    const old = [...list.children]
    const items = [...page.getElementById(list.id)?.children ?? []].map((item) => {
      const index = old.findIndex(({ dataset }) => dataset.key === item.dataset.key)
      return index < 0 ? item : old.splice(index, 1)[0]
    })
    for (const item of old) item.remove()
    items.forEach((item, index) => list.children[index] === item || list.insertBefore(item, list.children[index] ?? null))
  }
}

async function poll () {
  let state = 'Paused'
  if (!byId('pause').checked && !document.hidden) {
    try {
      const query = new URLSearchParams(location.search)
      query.set('seen', document.body.dataset.version)
      const response = await fetch('?' + query, { redirect: 'error' })
      if (response.status === 200) show(await parse(response))
      state = response.ok ? 'Live' : 'The app answered ' + response.status
    } catch {
      state = 'The app is not answering'
    }
  }
  if (byId('connection').textContent !== state) byId('connection').textContent = state
  setTimeout(poll, 1000)
}
poll()

addEventListener('submit', async (event) => {
  event.preventDefault()
  let result = { className: 'main bad', textContent: 'The app is not answering' }
  try {
    const response = await fetch('', { method: 'POST', body: new URLSearchParams(new FormData(event.target)) })
    result.textContent = 'The app answered ' + response.status
    result = (await parse(response)).getElementById('result') ?? result
  } finally {
    Object.assign(byId('result'), { className: result.className, textContent: result.textContent })
  }
})
`

const allow = (source: string): string => `'sha256-${createHash('sha256').update(source).digest('base64')}'`

export const contentSecurityPolicy = [
  "default-src 'none'",
  `script-src ${allow(script)}`,
  `style-src ${allow(style)}`,
  'img-src data:',
  "connect-src 'self'",
  "form-action 'self'",
  "base-uri 'none'",
  "frame-ancestors 'none'"
].join('; ')
