// Eta makes a key with JSON.stringify() for each include, and resolves each page's name anew. That takes longer than
// rendering a row does.
import { Eta } from 'eta'

type ResolvePath = (path: string, options?: { filepath?: string }) => string

/** A name can come from a request, as in `reply.view(request.params.page)`, so only so many are kept. */
const limits = { paths: 5000, length: 500 }

/** Gives Eta's `resolvePath()`, which remembers its answers for as long as Eta's own cache is on. */
export function rememberingPaths (eta: Eta): ResolvePath {
  /** By the template that includes, and then by the name that it gives. */
  const known = new Map<string | undefined, Map<string, string>>()
  let count = 0
  let folder: string | undefined

  return (path, options) => {
    const { cache, cacheFilepaths, views } = eta.config
    // A resolver of the app's own may choose by more than the name, as by the request's theme.
    if (!cache || !cacheFilepaths || !isEtasOwn(eta)) return eta.resolvePath(path, options)
    if (views !== folder || count >= limits.paths) {
      known.clear()
      count = 0
      folder = views
    }

    const from = options?.filepath
    const remembered = known.get(from)?.get(path)
    if (remembered !== undefined) return remembered
    const resolved = eta.resolvePath(path, options)
    if (path.length > limits.length) return resolved
    known.set(from, (known.get(from) ?? new Map<string, string>()).set(path, resolved))
    count++
    return resolved
  }
}

const etasOwn = new Eta().resolvePath

const isEtasOwn = ({ resolvePath }: Eta): boolean => resolvePath === etasOwn
