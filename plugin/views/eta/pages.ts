import type { Eta } from 'eta'
import { TurboError } from '../../errors.js'
import { fullMessage, reported } from '../errors/failures.js'
import { explaining } from './explaining.js'

/** Renders a template with the layout that it names. */
export async function etaPage (eta: Eta, name: string, data: object): Promise<string> {
  const isSynchronous = name.startsWith('@') && eta.templatesAsync.get(name) === undefined
  return isSynchronous ? explaining(eta).render(name, data) : explaining(eta).renderAsync(name, data)
}

/** Gives Eta's complaint of a missing page or layout the code that a missing partial has. */
export function explainMissingPage (name: string, error: unknown): never {
  const isMissing = error instanceof Error && /^Eta(File|Name)Resolution Error$/.test(error.name)
  if (!isMissing) throw error
  throw reported(new TurboError('TURBO_TEMPLATE_NOT_FOUND', `Page "${name}", or a template that it uses, cannot be read; name it from the views folder. ${fullMessage(error)}`, { cause: error }))
}
