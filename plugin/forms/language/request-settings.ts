import type { FastifyRequest } from 'fastify'
import { stateOf } from '../../lifecycle/request-state.js'
import { type Settings, speaking } from '../settings.js'
import type { FromRequest } from './options.js'
import { preferredLocale, preferredTimeZone } from './preferences.js'

/** A function may well ask a database, so it runs once however many forms a request makes. */
function answerOf (ask: FromRequest | undefined, request: FastifyRequest): Promise<unknown> | undefined {
  if (ask === undefined) return undefined
  const answers = stateOf(request).preferences ??= new Map()
  if (!answers.has(ask)) answers.set(ask, (async () => ask(request))())
  return answers.get(ask)
}

export const followsRequest = ({ fromRequest, translate }: Settings): boolean =>
  fromRequest.locale !== undefined || fromRequest.timeZone !== undefined || translate !== undefined

/** Puts the settings of a form into the language and time zone of a request. */
export async function settingsFor (request: FastifyRequest, settings: Settings): Promise<Settings> {
  const { fromRequest } = settings
  const [wantedLocale, wantedZone] = await Promise.all([
    answerOf(fromRequest.locale, request),
    answerOf(fromRequest.timeZone, request)
  ])
  return {
    ...settings,
    ...speaking(preferredLocale(wantedLocale) ?? settings.locale, settings.ownMessages),
    timeZone: preferredTimeZone(wantedZone) ?? settings.timeZone,
    request
  }
}
