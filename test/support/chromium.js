import { chromium } from 'playwright-core'
import { findProgram } from './programs.js'

export const executablePath = findProgram(process.env.CHROME_PATH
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

export const launchChromium = () => chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] })
