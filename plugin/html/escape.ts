const special = /[&<>"']/
const everySpecial = /[&<>"']/g
const entities: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' }

/** Makes text safe between tags and inside a quoted attribute. */
export function escapeHtml (text: string): string {
  return special.test(text) ? text.replace(everySpecial, (character) => entities[character]!) : text
}
