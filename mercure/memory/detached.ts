/** A copy of a piece of text that is to be kept. V8 would otherwise keep all of the text that it was cut from. */
export const detached = (text: string): string => structuredClone(text)
