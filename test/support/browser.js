import { chromium } from 'playwright-core'
import root from 'tap'
import { findProgram, needs } from './programs.js'

const executablePath = findProgram(process.env.CHROME_PATH
  ? [process.env.CHROME_PATH]
  : [
      'chromium',
      'chromium-browser',
      'google-chrome',
      'google-chrome-stable',
      '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
      '/Applications/Chromium.app/Contents/MacOS/Chromium',
      'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
      chromium.executablePath()
    ])

let browser
root.teardown(async () => (await browser)?.close())

/** The options of a test that needs Chromium. */
export const needsBrowser = needs(executablePath, 'no Chrome or Chromium was found: install one, set CHROME_PATH, or run "npx playwright-core install chromium"')

export const browserTest = (name, body) => root.test(name, needsBrowser, body)

/** A visitor with cookies of their own. */
export async function newContext (t, options = {}) {
  browser ??= chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] })
  const context = await (await browser).newContext(options)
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
