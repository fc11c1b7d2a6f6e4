import { needsBrowser, newPage } from '../browser.js'
import { sessionOf } from './page-session.js'

export const chromium = {
  name: 'Chromium',
  testOptions: needsBrowser,
  newSession: async (t) => sessionOf(await newPage(t))
}
