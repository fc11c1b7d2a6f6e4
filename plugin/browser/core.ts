// What every page loads.
import './actions/stream-events.js'
import './forms/collections.js'
import './forms/lenient.js'
import './requests/take-over.js'
// A page may become live later, through a frame, and must know by then what its user has done.
import './work/drafts.js'
