import { refuse } from '../../messages.js'
import type { Settings } from '../../settings.js'
import { type FieldNode, wording } from '../../state/node.js'

/** The messages of a field in a form that is shown again. A file that will not come back is never lost in silence. */
export function fileMessages (node: FieldNode, settings: Settings, sendsReferences: boolean): readonly string[] {
  if (node.files === undefined || node.errors.length > 0) return node.errors
  const { files, kept, missing } = node.files
  const unkept = files.filter((file) => !sendsReferences || !kept.has(file))
  const names = [...missing, ...unkept.map(({ name }) => name)]
  return names.length === 0 ? [] : [wording(node, refuse('fileAgain', { name: names.join(', ') }), settings)]
}
