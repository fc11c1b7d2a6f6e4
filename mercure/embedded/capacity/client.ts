import { BlockList, isIP } from 'node:net'

const internal = new BlockList()
for (const subnet of ['10.0.0.0/8', '100.64.0.0/10', '127.0.0.0/8', '169.254.0.0/16', '172.16.0.0/12', '192.168.0.0/16', '::1/128', 'fc00::/7', 'fe80::/10']) {
  const [network, prefix] = subnet.split('/') as [string, string]
  internal.addSubnet(network, Number(prefix), familyOf(network))
}

function familyOf (address: string): 'ipv4' | 'ipv6' {
  return address.includes(':') ? 'ipv6' : 'ipv4'
}

/**
 * Names the client behind a chain of addresses, nearest first. It is the first public one: a proxy of the app's own
 * saw that address, and whatever lies beyond it is the client's own word, even to an app that trusts every proxy.
 */
export function clientOf (addresses: ReadonlyArray<string | undefined>): string {
  let client = ''
  for (const address of addresses.map(bareAddress)) {
    if (isIP(address) === 0) continue
    client = address
    if (!internal.check(address, familyOf(address))) break
  }
  return isIP(client) === 6 ? networkOf(client) : client
}

/** Some proxies add the port, and a server that listens on both families sees IPv4 addresses inside IPv6 ones. */
function bareAddress (text = ''): string {
  const [, bracketed, dotted] = /^(?:\[(.*)\]|([\d.]+))(?::\d+)?$/.exec(text) ?? []
  return (bracketed ?? dotted ?? text).replace(/^::ffff:(?=\d+\.)|%.*/gi, '')
}

/** One machine can use any address in a /64. */
function networkOf (address: string): string {
  const canonical = new URL(`http://[${address}]`).hostname.slice(1, -1)
  const [head = [], tail = []] = canonical.split('::').map((half) => half.split(':').filter(Boolean))
  const zeros = Array<string>(8 - head.length - tail.length).fill('0')
  return [...head, ...zeros, ...tail].slice(0, 4).join(':')
}
