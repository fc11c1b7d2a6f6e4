import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { folder } from './app.js'
import { findProgram, needs } from './programs.js'

const openssl = findProgram(['openssl', 'openssl.exe'])
export const needsOpenssl = needs(openssl, 'openssl was not found: install it')

/** A self-signed certificate for loopback. */
export function certificate (t) {
  const cwd = folder(t)
  execFileSync(openssl, [
    'req',
    '-x509',
    '-newkey',
    'rsa:2048',
    '-nodes',
    '-keyout',
    'key',
    '-out',
    'cert',
    '-days',
    '1',
    '-subj',
    '/CN=localhost',
    '-addext',
    'subjectAltName=IP:127.0.0.1,DNS:localhost'
  ], { cwd, stdio: 'ignore' })
  return { key: readFileSync(join(cwd, 'key'), 'utf8'), cert: readFileSync(join(cwd, 'cert'), 'utf8') }
}
