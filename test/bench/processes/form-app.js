// An app with one form, which has a collection of rows.
import Fastify from 'fastify'
import turbo, { defineForm, field } from 'fastify-turbo'

const orderForm = defineForm({
  name: 'order',
  fields: {
    lines: field.collection(field.group({
      product: field.text({ maxLength: 80 }),
      quantity: field.integer({ min: 1 }),
      due: field.date()
    }))
  }
})

export default async function () {
  const app = Fastify()
  await app.register(turbo, { views: new URL('../views', import.meta.url) })
  app.post('/orders', (_request, reply) => reply.handleForm(orderForm, { view: 'form', onSuccess: () => '/orders' }))
  return { origin: await app.listen({ host: '127.0.0.1', port: 0 }) }
}
