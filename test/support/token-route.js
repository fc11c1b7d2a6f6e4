import { decodeJwt } from 'jose'

/** The signed topic list of each live source in some markup. */
export const signedListsIn = (markup) => [...markup.matchAll(/ signed="(.*?)"/g)].map(([, list]) => list)

/** Trades lists for a token, as a page does. `claims` are the token's, if there is one. */
export async function trade (app, lists, { hub = 'default', headers, prefix = '/_turbo' } = {}) {
  const reply = await app.inject({ method: 'POST', url: `${prefix}/live?hub=${hub}`, body: lists, headers })
  const answer = reply.json()
  return { ...answer, status: reply.statusCode, claims: answer.token && decodeJwt(answer.token) }
}
