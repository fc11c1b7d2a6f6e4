import cluster from 'node:cluster'
import { randomBytes } from 'node:crypto'
import type { Environment } from '../hubs/environment.js'

/** Names a sign that other processes serve this app too. */
export function signOfSeveralProcesses (env: Environment): string | undefined {
  if (cluster.isWorker) return 'it is a cluster worker'
  if (Number(env.NODE_APP_INSTANCE) > 0) return `NODE_APP_INSTANCE is ${env.NODE_APP_INSTANCE}`
  if (env.pm_id !== undefined && env.instances !== undefined && env.instances !== '1') return `PM2 runs ${env.instances} instances`
  if (/^web\.(?!1$)\d+$/.test(env.DYNO ?? '')) return `it is dyno ${env.DYNO}`
  return undefined
}

/** Names one run of a log in memory: when it began, and something random. */
export const newRun = (): string => Date.now().toString(36).padStart(9, '0') + randomBytes(9).toString('base64url')

/** When the run began that a cursor is a position in, if it is one. */
function startOfRun (cursor: string): number | undefined {
  const time = /^#([\da-z]{9})[\w-]{12}\.\d+$/.exec(cursor)?.[1]
  return time === undefined ? undefined : parseInt(time, 36)
}

/** Whether a cursor is from a hub that began after the one at `position`. One from before a restart began earlier. */
export function isFromLaterRun (cursor: string, position: string): boolean {
  return (startOfRun(cursor) ?? -Infinity) > (startOfRun(position) ?? Infinity)
}

export const severalProcessesWarning = (sign: string): string =>
  `The embedded Mercure hub serves one process, and this app seems to run several (${sign}), so updates will reach only some visitors. Set MERCURE_TRANSPORT_URL to your Redis or Postgres and give every process the same MERCURE_JWT_SECRET, or run the official hub and set MERCURE_URL.`
