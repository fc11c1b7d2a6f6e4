import type { FastifyInstance, FastifyReply } from 'fastify'
import { renderAttributes } from '../../../html/attributes.js'
import { type Html, raw } from '../../../html/html.js'
import { addDebugTags } from '../../../replies/templates/scripts.js'
import type { OwnRoutes } from '../../../routing/own-routes.js'
import { assertAdmitted, guardedRoute } from '../access.js'
import type { DebugGuard } from '../options.js'
import { showErrorsAsPages } from './error-page.js'
import { script, versionMeta } from './script.js'
import { TemplateFiles, type TemplateFolders } from './template-files.js'

/** The script finds the version beside itself. */
export const savePaths = { script: '/debug/refresh.js', version: '/debug/templates' }

/** Has the open pages refresh when a template is saved. */
export function refreshOnSave (
  fastify: FastifyInstance,
  routes: OwnRoutes,
  folders: TemplateFolders,
  guard: DebugGuard | undefined
): void {
  const files = new TemplateFiles(folders)

  function serve (url: string, type: string, content: () => string): void {
    routes.addSignedIn({
      method: 'GET',
      url,
      ...guardedRoute(guard),
      async handler (request, reply) {
        await assertAdmitted(request, guard)
        return reply.type(`${type}; charset=utf-8`).send(Buffer.from(content()))
      }
    })
  }

  function tags (reply: FastifyReply | undefined, nonce: string | undefined): Html {
    // With no reply, the markup is for a mail or a file, and not for an open page.
    if (reply === undefined || !files.hasFolders) return raw('')
    const src = routes.href(savePaths.script, reply.request)
    const meta = `<meta${renderAttributes({ name: versionMeta, content: files.version })}>`
    return raw(`${meta}<script${renderAttributes({ type: 'module', src, nonce })}></script>`)
  }

  serve(savePaths.script, 'text/javascript', () => script)
  serve(savePaths.version, 'text/plain', () => files.version)
  addDebugTags(routes, tags)
  showErrorsAsPages(fastify, (reply) => tags(reply, (reply as { cspNonce?: { script?: string } }).cspNonce?.script))
}
