const special = /[&<>"']/
const everySpecial = /[&<>"']/g
const entities: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' }

/** Makes text safe between tags and inside a quoted attribute. */
export function escapeHtml (text: string): string {
  return special.test(text) ? text.replace(everySpecial, (character) => entities[character]!) : text
}

const characters = new Map(Object.entries(entities).map(([character, entity]) => [entity, character]))

/** Undoes `escapeHtml()`. What it gives is a copy, which does not keep a larger text that it was cut from alive. */
export function unescapeHtml (text: string): string {
  const unescaped = text.replace(/&[#\w]+;/g, (entity) => characters.get(entity) ?? entity)
  return structuredClone(unescaped)
}
