// The page's side of plugin/routing/base-path.ts.

/** What stands for the base path at the start of an attribute, in a broadcast from an app where that varies. */
const standIn = /(?<==["'])\/_turbo-base\/\.\.(?=[/?#"'])/g

export function withOwnBasePath (markup: string): string {
  const base = document.querySelector('turbo-live-source[base]')?.getAttribute('base')
  // With no base path it stays, and the browser resolves it to nothing. Taking it out could turn a user's path, which
  // the app has checked for its leading slash, into the URL of another site or of a script.
  return base ? markup.replace(standIn, () => base) : markup
}
