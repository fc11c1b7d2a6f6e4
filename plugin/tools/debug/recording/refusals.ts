import type { Refusal } from '../../../subscriptions/refusal-channel.js'
import type { Detail } from './records.js'

const refused = (text: string): Detail => ({ kind: 'Refused', text, isTrouble: true })

/** A page may have many lists, which are mostly refused for one reason. */
export const refusalDetails = (refusals: readonly Refusal[]): Detail[] =>
  [...new Set(refusals.map(explain))].map(refused)

export const refusedByHook = refused("One of the app's hooks answered before the route could, as a sign-in check or a rate limit does. Exempt the route by routes.config, or have the visitor sign in.")

function explain (refusal: Refusal): string {
  switch (refusal.reason) {
    case 'no lists':
      return 'The request held no topic list. Subscribe with turboStreamFrom().'
    case 'expired':
      return "The page's topic list is older than live.maxAge. The page refreshes to get a new one."
    case 'not signed with this secret':
      return "The page's topic list was not signed with this app's secret. That is right after a restart with no fixed secret, and the page refreshes. Otherwise give every process the same secret."
    case 'unknown hub':
      return `The page asks for hub "${refusal.hub}", which this app does not have. That is right after a deploy that renamed it, and the page refreshes.`
    case 'for another hub':
      return `The page's topic list is for hub "${refusal.hub}", and was sent for another. The page refreshes to get a new one.`
    case 'signed out':
      return 'The page was rendered for a signed-in user, and identify() finds nobody here. That is right after a logout. Otherwise the sign-in hook does not run on this route; give it as routes.onRequest.'
    case 'another user':
      return 'The page was rendered for one user, and identify() finds another here. That is right after a change of user. Otherwise make identify() give the same id on every route.'
    case 'not authorized':
      return `live.authorize denied the topic ${refusal.topic}`
  }
}
