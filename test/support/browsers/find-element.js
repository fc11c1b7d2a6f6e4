/**
 * A visible element, named as a user would name it. `nth` counts from 0 among those that fit.
 *
 * @typedef {{ button?: string, link?: string, label?: string, css?: string, nth?: number }} Locator
 */

/**
 * Gives the element that a locator names, or null. Its source is sent to the page, so it uses nothing from outside.
 *
 * @param {Locator} locator
 */
export function findElement ({ button, link, label, css, nth = 0 }) {
  const all = (selector) => [...document.querySelectorAll(selector)]
  const reads = (element, name) => element.textContent.trim() === name
  const isNamed = (element, name) => element.getAttribute('aria-label') === name

  function candidates () {
    if (css !== undefined) return all(css)
    if (link !== undefined) return all('a[href]').filter((each) => reads(each, link) || isNamed(each, link))
    if (button !== undefined) return all('button').filter((each) => reads(each, button) || isNamed(each, button))
    return all('input, select, textarea').filter((control) =>
      isNamed(control, label) || [...control.labels ?? []].some((each) => reads(each, label)))
  }

  // A control that is kept from assistive technology, such as a form's default button, is not one that a user sees.
  const isShown = (element) => element.getClientRects().length > 0 && !element.closest('[aria-hidden=true]')
  return candidates().filter(isShown)[nth] ?? null
}
