import { setTimeout as sleep } from 'node:timers/promises'
import { beside, clickOne, readWork, reportErrorReplies, typeInOne, watchForArrival } from './in-page.js'
import { explain, keepTrace } from './trace.js'

export const habits = {
  busy: ['type', 'type', 'type', 'submit', 'submit', 'submit', 'loadFrame', 'loadFrame', 'beRefused', 'openDialog', 'openDetails', 'navigate'],
  // Someone who never leaves the page has work that must outlast all of the storm.
  writer: ['type', 'type', 'type', 'type', 'openDialog', 'openDetails'],
  // Someone who does not wait for one frame's reply before asking for the next.
  hasty: ['loadFrame', 'loadFrame', 'submitInFrame', 'submitInFrame', 'submit', 'type'],
  inDialog: ['typeInDialog', 'typeInDialog', 'closeDialog']
}

/**
 * Turbo lets the failure of a request that the proxy has cut go unhandled. It also throws when two replies have waited
 * for the same render of a frame, though it shows both.
 */
const isTurbos = ({ message, stack }) => /Failed to fetch|network error|aborted|did not contain the expected/i.test(message) ||
  /reading 'renderMethod'\)\s+at .*\/turbo\.js:/.test(stack)

/** A user in a browser, who acts at random and remembers the work that the page must keep. */
export class Visitor {
  actions = []
  errors = []
  #page
  #random
  #site
  #user
  #habit
  #sparesNotes
  #drafts = new Map()
  /** Places whose content a reply that the user asked for may replace at any time. */
  #unsure = new Set()
  #isDialogOpen = false
  #areDetailsOpen = false
  #hasSeenError = false
  #hasAskedForErrorPage = false
  #visits = 0

  static async arrive (browser, site, random, { user, habit, sparesNotes }) {
    const visitor = new Visitor()
    const context = await browser.newContext()
    await context.addCookies([{ name: 'user', value: user, url: site.origin }])
    await context.exposeFunction('askedForErrorPage', () => { visitor.#hasAskedForErrorPage = true })
    await context.addInitScript(reportErrorReplies)
    await context.addInitScript(keepTrace)
    visitor.#page = await context.newPage()
    visitor.#page.on('pageerror', (error) => isTurbos(error) || visitor.errors.push(error.stack))
    visitor.#site = site
    visitor.#random = random
    visitor.#user = user
    visitor.#habit = habit
    visitor.#sparesNotes = sparesNotes
    await visitor.#load()
    return visitor
  }

  leave () {
    return this.#page.context().close()
  }

  async act () {
    const action = this.#random.pick(this.#isDialogOpen ? habits.inDialog : this.#habit)
    this.actions.push(action)
    try {
      await this[action]()
    } catch (error) {
      if (!await this.#showsErrorPage() && !/context was destroyed/.test(error.message)) throw error
      return this.#startOver()
    }
    await this.leaveErrorPage()
  }

  async type (selector = '[data-draft]:not(dialog *, #refusing *)') {
    const typed = await this.#page.evaluate(typeInOne, [selector, this.#random.int(0, 999)])
    // If the place has been emptied since it was last typed in, the earlier text is still what is owed.
    if (typed) this.#drafts.set(typed.name, `${this.#drafts.get(typed.name) ?? ''}[${typed.name}]`)
  }

  typeInDialog () {
    return this.type('dialog [data-draft]')
  }

  async submit (selector = '[data-sends]:not([data-sends=page])') {
    const clicked = await this.#click(this.#sparesNotes ? `${selector}:not([action^="/note/"] *)` : selector)
    // The reply to a row's own button replaces the row, which is what the user asked for.
    if (clicked?.record) this.#unsure.add(clicked.record)
  }

  submitInFrame () {
    return this.submit('#side [data-sends]')
  }

  async beRefused () {
    await this.type('#refusing [data-draft]')
    await this.#click('#refusing button')
    await this.#waitFor('!document.querySelector("#refusing[busy]")')
    await sleep(100)
    this.#hasSeenError = (await this.#page.evaluate(readWork)).showsError
    // An error page in the frame, or a reply that comes later still, is the answer to what the user did.
    if (!this.#hasSeenError || await this.#page.evaluate('!!document.querySelector("#refusing[busy]")')) this.#unsure.add('refused')
  }

  loadFrame () {
    return this.#click('#side a')
  }

  async openDialog () {
    await this.#page.evaluate('document.querySelector("dialog").showModal()')
    this.#isDialogOpen = true
  }

  async closeDialog () {
    await this.#page.evaluate('document.querySelector("dialog").close()')
    this.#isDialogOpen = false
  }

  async openDetails () {
    await this.#page.evaluate('document.querySelector("details").open = true')
    this.#areDetailsOpen = true
  }

  /** Leaves the page, and with it all work. If the network breaks the visit, the user loads the page anew. */
  async navigate () {
    const way = this.#random.pick(this.#visits > 0 ? ['link', 'link', 'form', 'back', 'back', 'load'] : ['link', 'link', 'form', 'load'])
    this.actions.push(way)
    if (way === 'load') return this.#load()

    this.#forgetWork()
    await this.#page.evaluate(watchForArrival)
    const before = this.#page.url()
    if (way === 'back') await this.#page.evaluate('history.back()')
    else await this.#click(way === 'link' ? 'nav a' : '[data-sends=page]')

    const hasArrived = await this.#waitFor('window.hasArrived && !document.documentElement.ariaBusy && document.querySelector("dialog")')
    if (!hasArrived) return this.#load()
    if (way === 'back') this.#visits--
    else if (this.#page.url() !== before) this.#visits++
  }

  /** Says what is wrong with the page, if anything is. */
  async faults () {
    const work = await this.#page.evaluate(readWork)
    const headers = { cookie: `user=${this.#user}` }
    const render = async (path) => (await fetch(this.#site.direct() + path, { headers })).text()
    const pageHtml = await render(new URL(this.#page.url()).pathname)
    const frameHtml = work.frameUrl && await render(work.frameUrl)
    const { shown, fresh } = await this.#page.evaluate(beside, { pageHtml, frameHtml })

    const faults = [...this.errors, ...this.#workFaults(work)]
    if (!work.isConnected) faults.push('it is not connected')
    const differsAt = fresh.findIndex((line, index) => line !== shown[index])
    if (differsAt >= 0 || shown.length !== fresh.length) {
      faults.push(`it shows ${shown.slice(differsAt, differsAt + 2)} where a fresh render has ${fresh.slice(differsAt, differsAt + 2)}`)
    }
    return faults
  }

  /** Gives the lines of the page's trace that bear on its faults, or none if it has no faults. */
  async explainFaults () {
    const faults = await this.faults()
    if (faults.length === 0) return []
    return [`The trace of ${this.#user}:`, ...explain(faults, [...await this.#page.evaluate('trace'), ...this.#site.store.trace])]
  }

  /** Turbo shows the proxy's error page in answer to a form or a frame's link, and the user loads the page anew. */
  async leaveErrorPage () {
    if (await this.#showsErrorPage()) await this.#startOver()
  }

  async #startOver () {
    if (!this.#hasAskedForErrorPage) this.errors.push('the page was reloaded or replaced by an error, and the user had not asked for that')
    await this.#load()
  }

  #showsErrorPage () {
    const isBroken = '!!document.querySelector(".turbo-frame-error") || !document.querySelector("dialog")'
    return this.#page.evaluate(isBroken).catch(() => true)
  }

  get draftCount () {
    return this.#drafts.size
  }

  * #workFaults ({ drafts, isDialogOpen, areDetailsOpen, showsError }) {
    const texts = new Map(drafts)
    for (const [name, text] of drafts) {
      if (text.replaceAll(`[${name}]`, '') !== '') yield `${name} holds another's draft: ${text}`
    }
    for (const [name, text] of this.#drafts) {
      const [kind, id] = name.split(' ')
      const isDeleted = kind === 'task' && !this.#site.store.ids(kind).includes(Number(id))
      if (!isDeleted && !this.#unsure.has(name) && !texts.get(name)?.endsWith(text)) yield `the draft ${text} has become ${texts.get(name)}`
    }
    if (this.#isDialogOpen !== isDialogOpen) yield `the dialog is ${isDialogOpen ? 'open' : 'not open as a modal'}`
    if (this.#areDetailsOpen && !areDetailsOpen) yield 'the details have closed'
    if (this.#hasSeenError && !showsError && !this.#unsure.has('refused')) yield "the form's error has gone"
  }

  #forgetWork () {
    this.#drafts.clear()
    this.#unsure.clear()
    this.#areDetailsOpen = this.#hasSeenError = this.#isDialogOpen = false
  }

  async #load () {
    this.#forgetWork()
    this.#visits = 0
    this.#hasAskedForErrorPage = false
    for (let tries = 0; tries < 40; tries++) {
      const url = `${this.#site.origin}/boards/${this.#random.int(1, 2)}?load=${this.actions.length}`
      await this.#page.goto(url, { timeout: 3000 }).catch(() => sleep(100))
      if (await this.#page.evaluate('!!window.Turbo && !!customElements.get("turbo-live-source")').catch(() => false)) return
      await sleep(100)
    }
    throw new Error('The page never loaded')
  }

  #click (selector) {
    return this.#page.evaluate(clickOne, [selector, this.#random.int(0, 999)])
  }

  #waitFor (expression) {
    return this.#page.waitForFunction(expression, undefined, { timeout: 2000, polling: 20 }).then(() => true, () => false)
  }
}
