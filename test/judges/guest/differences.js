// The list in docs/existing-apps.md, by the words that open each of its rows. Each says whether it accounts for all that
// differs between the answers to one request, `before` and `after` the plugin was added.
import { isDeepStrictEqual } from 'node:util'

const isForm = ({ headers }) => /urlencoded/.test(headers['content-type'])
const withHeaders = (answer, headers) => ({ ...answer, headers: { ...answer.headers, ...headers } })

export const differences = {
  "The plugin's routes": ({ request }) => /^\/(_turbo\/|\.well-known\/mercure|\w+_historical_location$)/.test(request.url),

  'Urlencoded bodies': ({ request, before, options }) =>
    isForm(request) && before.status === 415 && options.forms?.urlencoded !== 'marked' && request.url !== '/no-parsers',

  Redirects: ({ request, before, after }) =>
    request.method === 'POST' && 'x-turbo-request-id' in request.headers && before.status === 302 &&
    isDeepStrictEqual(after, { ...before, status: 303 }),

  Vary: ({ before, after }) =>
    /^text\/html/.test(before.headers['content-type']) && isDeepStrictEqual(after, withHeaders(before, { vary: 'Accept, Turbo-Frame' })),

  '`_method`': ({ request, options }) => options.methodOverride === true && !options.inScope && /_method=/.test(request.body),

  'Template helpers': ({ request, before, after }) =>
    request.url === '/asks' && before.body.trim() === 'undefined' && after.body.trim() === 'object',

  '`reply.locals`': ({ request, before, after }) =>
    request.url === '/undeclared-locals' && after.body.replace('"locals":{}', '') === before.body,

  '`reply.view`, `reply.viewAsync`': ({ request, before, after }) =>
    request.url === '/view-methods' && before.body === 'undefined undefined' && after.body === 'function function'
}
