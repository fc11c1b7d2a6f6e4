import { defineForm, field } from 'fastify-turbo'
import { listen, turboApp } from '../../support/app.js'
import { inEveryBrowser } from '../../support/browsers/every-browser.js'

const templates = {
  'page.eta': `<!doctype html><html lang="en"><meta charset="utf-8"><title>Report</title><%~ turboScripts() %>
    <body><%~ it.form ? it.form.render() : 'The report was saved' %>`
}

const reportForm = defineForm({
  name: 'report',
  fields: {
    month: field.month(),
    week: field.week(),
    note: field.text({ groups: ['publish'] }),
    save: field.submit({ groups: [] }),
    publish: field.submit({ groups: ['publish'] })
  }
})

inEveryBrowser('a month and a week can be entered with or without a picker, and a button chooses the rules', async (t, open) => {
  const app = await turboApp(t, { templates })
  const saved = []
  app.get('/saved', (_request, reply) => reply.view('page', {}))
  app.all('/', (_request, reply) => reply.handleForm(reportForm, { view: 'page', onSuccess: (data) => saved.push(data) && '/saved' }))
  const tab = await open(await listen(app))

  const entries = [['#report_month', 'March 2026', '2026-03'], ['#report_week', 'w9 2026', '2026-W09']]
  for (const [css, typed, picked] of entries) {
    const isText = await tab.evaluate((css) => document.querySelector(css).type === 'text', css)
    if (isText) await tab.fill({ css }, typed)
    else await tab.evaluate(([css, value]) => { document.querySelector(css).value = value }, [css, picked])
    t.comment(`${css} is ${isText ? 'typed' : 'picked'}`)
  }
  await tab.click({ button: 'Publish' })
  await tab.waitForText('This field is required.')
  await tab.click({ button: 'Save' })
  await tab.waitForText('The report was saved')
  t.strictSame(saved, [{ month: '2026-03', week: '2026-W09', note: null }])
})
