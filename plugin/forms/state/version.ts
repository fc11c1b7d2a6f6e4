import { marks } from '../fields/compound.js'
import type { GroupSpec } from '../fields/field.js'
import { hasProperty, readProperty } from '../model/properties.js'
import { comparable, hasId, isObject } from '../values/records.js'
import { own } from './names.js'
import type { FieldNode } from './node.js'
import type { Submission } from './submission.js'

/** The version that a group's record has now, or `''` if there is no record. */
export function versionOf ({ spec, initial }: FieldNode): string {
  const { version } = spec as GroupSpec
  if (!isObject(initial)) return ''
  if (hasId(initial) && !hasProperty(initial, version!)) {
    throw new TypeError(`The form's version is the property "${version}", which its record does not have; load that column too, or correct the name`)
  }
  return comparable(readProperty(initial, version!))
}

/** Whether a submission was made from another version of a group's record. One that names none is not checked. */
export function isStale (node: FieldNode, submitted: unknown, { isPage }: Submission): boolean {
  const { version } = node.spec as GroupSpec
  const isRoot = node.parent === undefined
  if (version === undefined || !(isRoot || node.source === 'record')) return false
  // A page with no version was rendered before the definition had one, and nothing says how long ago.
  const unnamed = isPage && isRoot ? '' : undefined
  const sent = own(submitted, marks.version) ?? own(submitted, version) ?? unnamed
  return sent !== undefined && comparable(sent) !== versionOf(node)
}
