import { spawn } from 'node:child_process'
import { join } from 'node:path'
import { folder } from './app.js'
import { findProgram, needs } from './programs.js'

const nginx = findProgram(['nginx', '/usr/sbin/nginx'])
export const needsNginx = needs(nginx, 'nginx was not found: install it')

/** Runs nginx with one `server` block for the length of a test. `files` lie beside its configuration. */
export function startNginx (t, server, files = {}) {
  const temp = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path temp;`).join(' ')
  const root = folder(t, { ...files, 'nginx.conf': `daemon off; master_process off; pid pid; events {} http { access_log off; ${temp} ${server} }` })
  const proxy = spawn(nginx, ['-p', root, '-c', join(root, 'nginx.conf'), '-e', 'stderr'], { stdio: 'ignore', timeout: 120000 })
  t.teardown(() => proxy.kill())
}
