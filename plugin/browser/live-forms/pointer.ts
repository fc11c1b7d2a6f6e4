// An error that appears while a button is held down can move the button away, and the click then never comes.

let held: { released: Promise<void>, release (): void } | undefined

addEventListener('pointerdown', ({ target }) => {
  // The list of a select takes the release for itself.
  if (held || (target as Element).closest?.('select')) return
  let release!: () => void
  const released = new Promise<void>((resolve) => { release = resolve })
  held = { released, release }
}, true)

function release (): void {
  // The click follows in the same task, or for a finger very soon after.
  if (held) setTimeout(held.release, 50)
  held = undefined
}

for (const name of ['pointerup', 'pointercancel', 'contextmenu', 'keydown']) addEventListener(name, release, true)
addEventListener('pointermove', ({ buttons }) => buttons === 0 && release(), true)

/** Resolves when nothing is being pressed, and the click of the last press has come. */
export async function clickIsOver (): Promise<void> {
  while (held) await held.released
}
