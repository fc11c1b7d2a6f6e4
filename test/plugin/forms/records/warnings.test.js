import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { turboApp } from '../../../support/app.js'
import { templates } from '../support.js'

class Task {
  title = ''
}

t.test("in an app, a field that an instance has no place for is reported in the request's log", async (t) => {
  const definition = defineForm({ fields: { titel: field.text() } })
  const app = await turboApp(t, { templates })
  app.get('/', (_request, reply) => reply.handleForm(definition, { view: 'form', initial: new Task() }))
  t.equal((await app.inject('/')).statusCode, 200)
  t.match(app.logs.filter(({ code }) => code === 'TURBO_FORM_NO_PROPERTY'), [{ level: 40, msg: /"titel"/, reqId: String }])
})
