// The entry point of the live part, which joins it to the core.
import { setLivePart } from './live-part.js'
import { isFetchOwed } from './refresh/fetches.js'
import { isRefreshOwed, requestRefresh } from './refresh/schedule.js'
import { refreshIfMisplaced } from './updates/former-lists.js'
import { itemBeingRendered } from './updates/inbox.js'
import { mergeRoundWork } from './updates/merge-stream.js'
import { hasShown } from './updates/own-changes.js'
import { runFetchStream, runRefreshStream, runReloadStream } from './updates/refresh-stream.js'
import './updates/renders.js'
import { noteSourceChange } from './live/page-sources.js'

setLivePart({
  onSourceChange: noteSourceChange,
  itemBeingRendered,
  hasShown,
  mergeRoundWork,
  refresh: runRefreshStream,
  fetch: runFetchStream,
  reload: runReloadStream,
  refreshIfMisplaced,
  doubt: () => void requestRefresh({ spread: 'broadcast' }),
  isRefreshOwed: () => isRefreshOwed() || isFetchOwed()
})
