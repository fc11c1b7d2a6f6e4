// An app that declares no routes, and whose locals may be absent.
import type { FastifyInstance, FastifyReply } from 'fastify'
import type { Path, PathParams, Url, View } from 'fastify-turbo'

declare module 'fastify' {
  interface FastifyReply {
    locals?: { user: string } | null
  }
}

declare const app: FastifyInstance
declare const reply: FastifyReply
declare const name: string
declare const params: PathParams | undefined

app.turbo.path(name, params)
app.turbo.url(name, params, { origin: 'https://example.com' })
reply.redirectToRoute(name, params)
// @ts-expect-error a name is a string
app.turbo.path(7)

export const plain: (name: string, params?: PathParams) => string = app.turbo.path
export const fakePath: Path = (name, params) => `/${name}/${params?.id}`
export const fakeUrl: Url = (name: string, _params, options) => `${options?.origin}/${name}`
export const given: Parameters<Path> = [name, params]

export const Greeting: View = ({ user }) => user?.toUpperCase() ?? ''
