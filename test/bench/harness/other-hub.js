import { readFileSync } from 'node:fs'

/** The hub that the environment names, if it names one. With its process id it has a `cpu` meter, on Linux. */
export function otherHub (env) {
  const { BENCH_HUB_URL: url, BENCH_HUB_SECRET: secret, BENCH_HUB_PID: pid } = env
  if (!url) return undefined
  if (!/^(localhost|127(\.\d+){3}|\[::1\])$/.test(URL.parse(url)?.hostname)) {
    throw new Error(`BENCH_HUB_URL is ${url}, and load is sent to loopback only; run the hub on this machine`)
  }
  if (!secret) throw new Error('BENCH_HUB_URL needs BENCH_HUB_SECRET, the key of both publishers and subscribers')
  if (pid && !/^\d+$/.test(pid)) throw new Error(`BENCH_HUB_PID is ${pid}, which is not a process id`)
  return {
    url,
    secret,
    name: env.BENCH_HUB_NAME || 'the other hub',
    protocol: env.BENCH_HUB_PROTOCOL || '0.x',
    cpu: pid ? () => cpuOf(pid) : undefined
  }
}

function cpuOf (pid) {
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8')
  // User and system time, in hundredths of a second. The program's name comes before them and may hold spaces.
  const [user, system] = stat.slice(stat.lastIndexOf(')') + 2).split(' ').slice(11, 13)
  return (Number(user) + Number(system)) * 10_000
}
