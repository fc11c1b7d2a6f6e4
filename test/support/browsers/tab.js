import { setTimeout as sleep } from 'node:timers/promises'
import { findElement } from './find-element.js'

/** How long a wait lasts before the test fails, in milliseconds. A page may wait 15 s between two tries to connect. */
const patience = 45000

/**
 * One visitor's tab, the same in every browser. Clicks and keys are the browser's own, not events made by a script.
 * A function that runs in the page takes one argument and gives one result, both JSON.
 */
export class Tab {
  #session

  constructor (session) {
    this.#session = session
  }

  /** Loads a page, as from the address bar. */
  async goto (url) {
    await this.#session.goto(url)
  }

  /** Starts to go back. Wait for something on the earlier page. */
  async back () {
    await this.evaluate(() => history.back())
  }

  /** Clicks `{ button }`, `{ link }`, `{ label }` or `{ css }`, once it is there. */
  async click (locator) {
    await this.waitForElement(locator)
    await this.#session.click(findElement, locator)
  }

  /** Types over what a control holds. Give its label, or a locator. */
  async fill (control, text) {
    await this.click(locatorOf(control))
    await this.evaluate(() => document.activeElement.select())
    await (text === '' ? this.press('Backspace') : this.type(text))
  }

  /** Types where the focus is. */
  async type (text) {
    await this.#session.type(text)
  }

  /** Presses Enter, Escape, Tab or Backspace. */
  async press (key) {
    await this.#session.press(key)
  }

  /** Runs a function in the page. `undefined` comes back as `null`, as WebDriver has it. */
  async evaluate (inPage, argument) {
    return await this.#session.evaluate(inPage, argument) ?? null
  }

  /** What a control holds, whether it is checked, and whether it has the focus. Give its label, or a locator. */
  async control (control) {
    const locator = locatorOf(control)
    await this.waitForElement(locator)
    return this.#withElement(locator, (element) =>
      ({ value: element.value, checked: element.checked === true, focused: element === document.activeElement }))
  }

  /** The text of each element that a selector matches now. */
  texts (selector) {
    return this.evaluate((css) => [...document.querySelectorAll(css)].map((each) => each.textContent.trim()), selector)
  }

  url () {
    return this.evaluate(() => location.href)
  }

  /** Waits until a function that runs in the page gives something truthy, and gives that. */
  waitFor (inPage, argument) {
    return this.#poll(`${inPage}`, () => this.evaluate(inPage, argument))
  }

  async waitForElement (locator) {
    await this.#poll(JSON.stringify(locator), () => this.#withElement(locator, (element) => element !== null))
  }

  /** Waits until the page shows a text. A preview from Turbo's cache does not count, since it is about to be replaced. */
  async waitForText (text) {
    const shows = (wanted) => document.body.innerText.includes(wanted) && !document.documentElement.hasAttribute('data-turbo-preview')
    await this.#poll(`the text "${text}"`, () => this.evaluate(shows, text))
  }

  /** Waits until the page has live sources, and all are connected. */
  async waitUntilConnected () {
    await this.waitFor(() => !!document.querySelector('turbo-live-source') && !document.querySelector('turbo-live-source:not([connected])'))
  }

  async waitUntilDisconnected () {
    await this.waitFor(() => !!document.querySelector('turbo-live-source:not([connected])'))
  }

  #withElement (locator, inPage) {
    return this.evaluate(new Function('locator', `return (${inPage})((${findElement})(locator))`), locator)
  }

  async #poll (what, check) {
    const deadline = Date.now() + patience
    let lastError
    while (Date.now() < deadline) {
      try {
        const result = await check()
        if (result) return result
      } catch (error) {
        // No script runs between two documents.
        lastError = error
      }
      await sleep(50)
    }
    const shown = await this.evaluate(() => `${location.href}\n${document.body.innerText}`).catch(String)
    throw new Error(`Gave up waiting for ${what}. The tab shows ${shown}`, { cause: lastError })
  }
}

const locatorOf = (control) => typeof control === 'string' ? { label: control } : control
