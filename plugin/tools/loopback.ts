/** Whether a host name or an address can only be this machine. */
export function isLoopbackHost (host: string): boolean {
  return /^(([\w-]+\.)*localhost\.?|(::ffff:)?127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host)
}
