import root from 'tap'
import { chromium } from './chromium.js'
import { firefox } from './firefox.js'
import { Tab } from './tab.js'
import { webkit } from './webkit.js'

/**
 * What each browser's file provides.
 *
 * @typedef {object} Engine
 * @property {string} name
 * @property {object} testOptions Skips the test where the browser is missing.
 * @property {(t: object) => Promise<Session>} newSession A visitor's window, which closes when the test ends.
 *
 * @typedef {object} Session
 * @property {(url: string) => Promise<unknown>} goto
 * @property {(inPage: Function, argument?: unknown) => Promise<unknown>} evaluate
 * @property {(find: Function, argument: unknown) => Promise<void>} click Clicks the element that `find` gives in the page.
 * @property {(text: string) => Promise<void>} type
 * @property {(key: string) => Promise<void>} press
 */
const engines = [chromium, firefox, webkit]

function chosenEngines () {
  if (!process.env.TEST_BROWSERS) return engines
  return process.env.TEST_BROWSERS.split(',').map((wanted) => {
    const engine = engines.find(({ name }) => name.toLowerCase() === wanted.toLowerCase())
    if (engine === undefined) throw new Error(`TEST_BROWSERS names "${wanted}"; the browsers are chromium, firefox and webkit`)
    return engine
  })
}

/**
 * Runs a test in Chromium, Firefox and WebKit, or in those that TEST_BROWSERS lists. `open(url)` gives the `Tab` of a
 * new visitor, with cookies of their own. An uncaught error in the page fails the test.
 *
 * @example
 * inEveryBrowser('a note is saved', async (t, open) => {
 *   const tab = await open(url)
 *   await tab.fill('Note', 'Buy milk')
 *   await tab.click({ button: 'Save' })
 *   await tab.waitForText('Saved')
 *   t.strictSame(await tab.texts('li'), ['Buy milk'])
 * })
 */
export function inEveryBrowser (name, body) {
  for (const engine of chosenEngines()) {
    root.test(`${engine.name}: ${name}`, { ...engine.testOptions }, (t) => body(t, async (url) => {
      const tab = new Tab(await engine.newSession(t))
      await tab.goto(url)
      return tab
    }))
  }
}
