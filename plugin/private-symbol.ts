/** Finds a symbol that Fastify or one of its plugins keeps to itself, by its description. */
export function symbolOf (scope: object, description: string): symbol | undefined {
  return Object.getOwnPropertySymbols(scope).find((symbol) => symbol.description === description)
}
