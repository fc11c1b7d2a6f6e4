import { timingSafeEqual } from 'node:crypto'

/** Compares two signatures or tokens, in a time that does not tell how much of a guess was right. */
export const isSameSecret = (a: Buffer, b: Buffer): boolean => a.length === b.length && timingSafeEqual(a, b)
