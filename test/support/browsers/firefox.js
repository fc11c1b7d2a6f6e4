import { createRequire } from 'node:module'
import root from 'tap'
import { findProgram, needs } from '../programs.js'
import { sessionOf } from './page-session.js'

const executablePath = findProgram(process.env.FIREFOX_PATH
  ? [process.env.FIREFOX_PATH]
  : ['firefox-esr', 'firefox', '/Applications/Firefox.app/Contents/MacOS/firefox'])

let browser
// A launch that failed has failed its test. To throw here too would leave the other browsers open.
root.teardown(() => browser?.then((launched) => launched.close(), () => {}))

// Playwright drives only its own build of Firefox; Puppeteer drives the one that users have.
function launch () {
  // tap's first run after an install still has its TypeScript loader, which cannot resolve Puppeteer's ES modules.
  const puppeteer = createRequire(import.meta.url)('puppeteer-core')
  return puppeteer.launch({ browser: 'firefox', executablePath, timeout: 90000 })
}

export const firefox = {
  name: 'Firefox',

  get testOptions () {
    return needs(executablePath, 'no Firefox was found: install firefox-esr, or set FIREFOX_PATH')
  },

  async newSession (t) {
    browser ??= launch()
    const context = await (await browser).createBrowserContext()
    t.teardown(() => context.close())
    const page = await context.newPage()
    page.setDefaultTimeout(60000)
    page.on('pageerror', (error) => t.fail(`uncaught in the page: ${error.message}`))
    return sessionOf(page)
  }
}
