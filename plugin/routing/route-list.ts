// No hook sees the routes that were added before the plugin, and the tree that printRoutes() draws is Fastify's only
// public list of them. This file alone reads that drawing; test/plugin/routing/route-list.test.js fails if it changes.
import type { FastifyInstance, HTTPMethods } from 'fastify'

export interface ListedRoute {
  method: string
  url: string
  /** The names of its hooks, where one method's routes were asked for. */
  hooks: string[]
}

const indentWidth = 4
const treeLine = /^((?:[│ ] {3}|[├└]── )+)(.*?)(?: \(([A-Z, -]+)\)(?: \{.*)?)?$/
const hooksLine = /^[│ ]*• \(\w+\) (.*)$/

/** Every route that the app has so far. Given a method, it lists only that one's, with their hooks once it is ready. */
export function listRoutes (fastify: FastifyInstance, only?: string): ListedRoute[] {
  const routes: ListedRoute[] = []
  const trail: string[] = []
  const drawing = fastify.printRoutes(only === undefined ? {} : { method: only as HTTPMethods, includeHooks: true })
  for (const line of drawing.split('\n')) {
    const hooks = hooksLine.exec(line)?.[1]
    if (hooks !== undefined) {
      routes.at(-1)?.hooks.push(...hooks.match(/\w+(?=\(\))/g) ?? [])
      continue
    }
    const [, indent, text, methods] = treeLine.exec(line) ?? []
    if (indent === undefined || text === undefined) continue
    trail.length = indent.length / indentWidth - 1
    // Routes that differ only in the name of a parameter share a node, which is drawn as `:id|:slug`.
    trail.push(text.replace('(empty root node)', '').replace(/\|:.*/, ''))
    for (const method of methods?.split(', ') ?? []) routes.push({ method, url: trail.join(''), hooks: [] })
  }
  return routes
}

export function hasRoutes (fastify: FastifyInstance): boolean {
  return fastify.printRoutes() !== '(empty tree)'
}
