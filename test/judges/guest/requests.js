import { once } from 'node:events'
import { request as httpRequest } from 'node:http'

const form = { 'content-type': 'application/x-www-form-urlencoded' }
const turbo = { accept: 'text/vnd.turbo-stream.html, text/html, application/xhtml+xml', 'x-turbo-request-id': '1' }
const crossSite = { 'sec-fetch-site': 'cross-site', origin: 'https://bank.example' }
const upload = '--b\r\nContent-Disposition: form-data; name="a"; filename="a.txt"\r\n\r\nabc\r\n--b--\r\n'

const bodies = {
  JSON: { headers: { 'content-type': 'application/json' }, body: '{ "id": 7 }' },
  'JSON from Turbo': { headers: { 'content-type': 'application/json', ...turbo }, body: '{ "id": 7 }' },
  'a form': { headers: form, body: 'id=7&b=%7e+x&b=2' },
  'a form in Latin-1': { headers: { 'content-type': `${form['content-type']}; charset=ISO-8859-1` }, body: 'id=%E9' },
  'a form from another site': { headers: { ...form, ...crossSite }, body: 'id=7' },
  'a form with _method': { headers: form, body: '_method=PUT&id=7' },
  XML: { headers: { 'content-type': 'text/xml' }, body: '<id>7</id>' },
  'an upload': { headers: { 'content-type': 'multipart/form-data; boundary=b' }, body: upload }
}
const posted = [
  '/echo',
  '/orders',
  '/proxied/hook',
  '/catch-all',
  '/pattern',
  '/unread',
  '/formbody',
  '/no-parsers',
  '/moved',
  '/fetched',
  '/nowhere'
]
const read = [
  '/openapi',
  '/me',
  '/page',
  '/invoice',
  '/asks',
  '/locals',
  '/undeclared-locals',
  '/view-methods',
  '/v1/users',
  '/v2/users',
  '/proxied/a?b=c',
  '/moved',
  '/fetched',
  '/streamed',
  '/broken',
  '/nowhere',
  '/recede_historical_location',
  '/.well-known/mercure'
]

/** In order: the first signs in, and the rest carry its cookie. */
export const requests = [
  { name: 'signing in', method: 'POST', url: '/sign-in', headers: { 'x-user': 'ann' } },
  ...read.flatMap((url) => [
    { name: `GET ${url}`, method: 'GET', url, headers: {} },
    { name: `GET ${url} from Turbo`, method: 'GET', url, headers: turbo }
  ]),
  { name: 'HEAD /page', method: 'HEAD', url: '/page', headers: {} },
  ...posted.flatMap((url) => Object.entries(bodies).map(([kind, sent]) => ({ name: `${kind} to ${url}`, method: 'POST', url, ...sent })))
]

/** Sends each request over a socket, and gives each answer whole. */
export async function answersOf (origin, agent) {
  const answers = []
  let cookie = ''
  for (const { method, url, headers, body } of requests) {
    const request = httpRequest(origin + url, { agent, method, headers: { host: 'shop.example', cookie, ...headers } })
    const [response] = await once(request.end(body), 'response')
    const { date: _date, 'keep-alive': _keepAlive, connection, ...received } = response.headers
    cookie = received['set-cookie']?.[0].split(';')[0] ?? cookie
    const text = String(Buffer.concat(await response.toArray()))
    answers.push({ status: response.statusCode, headers: received, closes: connection === 'close', body: text })
  }
  return answers
}
