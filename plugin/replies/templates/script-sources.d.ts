// The build writes this module, in .ci/bundle.js. As text in a module, the scripts go into a bundle of the server.

/** Turbo, minified, with its licence notice. */
export const turbo: string
export const page: string
/** The page script loads these from beside itself, by name. */
export const parts: Readonly<Record<string, string>>
