import { Update } from '../../../mercure/updates/update.js'
import type { Hubs } from '../../hubs/hubs.js'
import { describeError } from './recording/records.js'

export type TestFields = Partial<Record<'hub' | 'topic' | 'data' | 'private' | 'id' | 'type' | 'retry', string>>

export interface TestResult {
  isPublished: boolean
  message: string
  /** What was typed, to be shown again after a failure. */
  fields?: TestFields
}

/** Publishes what was typed into the page's form. */
export async function publishTest (hubs: Hubs, body: unknown): Promise<TestResult> {
  const entries = Object.entries(Object(body) as object)
  const fields: TestFields = Object.fromEntries(entries.filter(([, value]) => typeof value === 'string'))
  const line = (name: keyof TestFields): string | undefined => fields[name]?.trim() || undefined
  try {
    const retry = line('retry')
    if (retry !== undefined && !/^\d+$/.test(retry)) throw new TypeError('Retry must be a whole number of milliseconds')
    const id = await hubs.find(fields.hub).hub.publish(new Update(line('topic') ?? '', fields.data?.replaceAll('\r\n', '\n'), {
      private: fields.private !== undefined,
      id: line('id'),
      type: line('type'),
      retry: retry === undefined ? undefined : Number(retry)
    }))
    return { isPublished: true, message: `Published as ${id}` }
  } catch (error) {
    return { isPublished: false, message: describeError(error), fields }
  }
}
