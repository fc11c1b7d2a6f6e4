// The entry point fastify-turbo/browser, which exports nothing. Unlike a bare import, this fails if it has no types.
export type PageScript = typeof import('fastify-turbo/browser')
