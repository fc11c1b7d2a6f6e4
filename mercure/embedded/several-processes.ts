import cluster from 'node:cluster'
import type { Environment } from '../environment.js'

/** Names a sign that other processes serve this app too. */
export function signOfSeveralProcesses (env: Environment): string | undefined {
  if (cluster.isWorker) return 'it is a cluster worker'
  if (Number(env.NODE_APP_INSTANCE) > 0) return `NODE_APP_INSTANCE is ${env.NODE_APP_INSTANCE}`
  if (env.pm_id !== undefined && env.instances !== undefined && env.instances !== '1') return `PM2 runs ${env.instances} instances`
  if (/^web\.(?!1$)\d+$/.test(env.DYNO ?? '')) return `it is dyno ${env.DYNO}`
  return undefined
}
