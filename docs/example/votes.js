// Stands for a plugin from npm: plain Fastify, which the board does not edit.
export async function votes (app, { count }) {
  app.post('/:id', async (request, reply) => count(request.params.id) ? reply.redirect('/') : reply.callNotFound())
}
