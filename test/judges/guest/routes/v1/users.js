export default async function (app) {
  app.all('/users', { config: { name: 'users' } }, async () => ({ version: 1 }))
}
