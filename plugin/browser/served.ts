// The entry point that turboScripts() loads. It fetches each further part when a page first needs it.
import './core.js'
import { whenPageHasDialog } from './dialogs/find.js'
import { whenFileIsChosen, whenFormIsLive, whenFormSubmitsItself } from './forms/parts.js'
import { whenLive } from './live-part.js'
import { backoff, sleep } from './timing.js'

async function load (part: string, purpose: string): Promise<void> {
  for (let failures = 0; ; failures++) {
    try {
      // A browser remembers that a module has failed to load, so each try needs a URL of its own.
      const url = new URL(failures === 0 ? `${part}.js` : `${part}.js?try=${failures}`, import.meta.url)
      return void await import(url.href)
    } catch (error) {
      if (failures === 0) console.warn(`The script for ${purpose} could not be loaded:`, error)
      await sleep(backoff(failures))
    }
  }
}

whenLive(() => load('live', 'live updates'))
whenFormIsLive(() => load('forms', 'live forms'))
whenFileIsChosen(() => load('uploads', 'uploads'))
whenFormSubmitsItself(() => load('search', 'forms that submit themselves'))
whenPageHasDialog(() => load('dialogs', 'dialogs'))
