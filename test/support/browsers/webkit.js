import { needs } from '../programs.js'
import { isInstalled, startDriver } from './webkit-driver.js'

// The WebDriver specification fixes these.
const elementKey = 'element-6066-11e4-a52e-4f735466cecf'
const keyCodes = { Backspace: '\uE003', Tab: '\uE004', Enter: '\uE007', Escape: '\uE00C' }

async function send (method, url, parameters) {
  const response = await fetch(url, { method, body: JSON.stringify(parameters), signal: AbortSignal.timeout(90000) })
  const { value } = await response.json()
  if (!response.ok) throw new Error(`WebDriver answered "${value.error}" to ${new URL(url).pathname}: ${value.message}`)
  return value
}

// WebDriver has no event for an uncaught error, so the page keeps a list. It misses those of a document that is still
// loading, or that the page loaded by itself.
function recordErrors () {
  const record = (message) => sessionStorage.setItem('uncaught', `${sessionStorage.getItem('uncaught') ?? ''}${message}\n`)
  addEventListener('error', (event) => record(event.message))
  addEventListener('unhandledrejection', (event) => record(event.reason))
}

const recordedErrors = () => location.protocol === 'about:' ? null : sessionStorage.getItem('uncaught')

function sessionAt (url) {
  const post = (path, parameters = {}) => send('POST', url + path, parameters)
  const evaluate = (inPage, argument) => post('/execute/sync', {
    script: `return (${inPage})(...arguments)`,
    args: argument === undefined ? [] : [argument]
  })
  const strike = (keys) => post('/actions', {
    actions: [{
      type: 'key',
      id: 'keyboard',
      actions: keys.flatMap((value) => [{ type: 'keyDown', value }, { type: 'keyUp', value }])
    }]
  })

  return {
    evaluate,
    async goto (address) {
      await post('/url', { url: address })
      await evaluate(recordErrors)
    },
    async click (find, argument) {
      const element = await evaluate(find, argument)
      await post(`/element/${element[elementKey]}/click`)
    },
    type: (text) => strike([...text]),
    async press (key) {
      if (!(key in keyCodes)) throw new Error(`The key ${key} has no code here; add it to keyCodes`)
      await strike([keyCodes[key]])
    }
  }
}

export const webkit = {
  name: 'WebKit',

  get testOptions () {
    return needs(isInstalled, 'no WebKitWebDriver or no xvfb-run was found: install webkit2gtk-driver, xvfb and xauth')
  },

  async newSession (t) {
    const driver = await startDriver()
    t.teardown(driver.stop)
    const { sessionId } = await send('POST', `${driver.url}/session`, { capabilities: {} })
    const session = sessionAt(`${driver.url}/session/${sessionId}`)
    t.teardown(async () => {
      // A teardown that throws would leave the later ones undone, and the browser running.
      const errors = await session.evaluate(recordedErrors).catch((error) => error.message)
      if (errors) t.fail(`uncaught in the page: ${errors}`)
    })
    return session
  }
}
