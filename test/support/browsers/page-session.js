/** A session on a page of Playwright or of Puppeteer, which agree on these calls. */
export function sessionOf (page) {
  return {
    goto: (url) => page.goto(url),
    evaluate: (inPage, argument) => page.evaluate(inPage, argument),
    async click (find, argument) {
      const element = await page.evaluateHandle(find, argument)
      await element.click()
    },
    type: (text) => page.keyboard.type(text),
    press: (key) => page.keyboard.press(key)
  }
}
