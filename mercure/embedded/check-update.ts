import type { SigningHub } from '../hubs/signing-hub.js'
import type { Protocol } from '../protocol/protocol.js'
import { assertFits, encodeUpdate, mayExceed } from '../updates/update-body.js'
import type { Update } from '../updates/update.js'

/** Refuses what an external hub would, so that moving to one brings no surprise. */
export function checkUpdate (update: Update, { maxUpdateSize, url }: SigningHub, protocol: Protocol): void {
  if (mayExceed(update, maxUpdateSize)) assertFits(encodeUpdate(update), maxUpdateSize, update, url)
  protocol.checkUpdate(update, url)
}
