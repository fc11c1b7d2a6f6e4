// Makes a locale or a time zone of what a visitor sent. Nothing here throws, whatever that was.
import { timeZones } from '../values/code-lists.js'
import { remember } from '../values/remember.js'

const mostTags = 16
const longestList = 512

// What follows the region is dropped: a variant, an extension, or the ".UTF-8" and "@euro" of POSIX.
const tagStart = /^[a-z]{2,3}(?:[-_][a-z]{4})?(?:[-_](?:[a-z]{2}|\d{3}))?(?=$|[-_.@])/i
const zoneName = /^[\w+\-:/]{1,64}$/

/** Intl has data for a limited number of locales, so a library that keeps something for each cannot be filled up. */
const nearestLocale = remember((tag) => {
  const [known] = Intl.NumberFormat.supportedLocalesOf(tag)
  return known && new Intl.NumberFormat(known).resolvedOptions().locale
})

const zoneNamed = remember((name) => {
  try {
    const { timeZone } = new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions()
    return timeZones.renamed?.get(timeZone) ?? timeZone
  } catch {
    return undefined
  }
})

/** The tags of a list written as Accept-Language is, the most wanted first. */
function byWeight (list: string): string[] {
  const weighed = list.slice(0, longestList).split(',', mostTags).map((item) => {
    const [tag = '', weight = '1'] = item.split(/; *q=/i)
    return { tag: tag.trim(), weight: Number(weight) }
  })
  return weighed
    .filter(({ weight }) => weight > 0)
    .sort((one, other) => other.weight - one.weight)
    .map(({ tag }) => tag)
}

/** The first locale that Intl knows of those in a tag, an Accept-Language header, or an array of them. */
export function preferredLocale (wanted: unknown): string | undefined {
  const lists = [wanted].flat().slice(0, mostTags).filter((list) => typeof list === 'string')
  for (const tag of lists.flatMap(byWeight).slice(0, mostTags)) {
    const [start] = tagStart.exec(tag) ?? []
    const locale = start && nearestLocale(start.replaceAll('_', '-').toLowerCase())
    if (locale) return locale
  }
  return undefined
}

/** A zone's name as Intl spells it, if Intl knows it. */
export function preferredTimeZone (wanted: unknown): string | undefined {
  const name = typeof wanted === 'string' ? wanted.trim() : ''
  return zoneName.test(name) ? zoneNamed(name.toLowerCase()) : undefined
}
