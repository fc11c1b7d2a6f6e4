import root from 'tap'
import { executablePath, launchChromium } from './chromium.js'
import { needs } from './programs.js'

let browser
root.teardown(async () => (await browser)?.close())

/** The options of a test that needs Chromium. */
export const needsBrowser = needs(executablePath, 'no Chrome or Chromium was found: install one, set CHROME_PATH, or run "npx playwright-core install chromium"')

export const browserTest = (name, body) => root.test(name, { ...needsBrowser }, body)

/** The one browser of this test file. */
export const launchedBrowser = () => browser ??= launchChromium()

/** A visitor with cookies of their own. */
export async function newContext (t, options = {}) {
  const context = await (await launchedBrowser()).newContext(options)
  context.setDefaultTimeout(20000)
  t.teardown(() => context.close())
  return context
}

/** A new visitor's tab, at `url` if one is given. An uncaught error in the page fails the test. */
export async function newPage (t, url, options) {
  const page = await (await newContext(t, options)).newPage()
  page.on('pageerror', (error) => t.fail(`uncaught in the page: ${error.message}`))
  if (url) await page.goto(url)
  return page
}
