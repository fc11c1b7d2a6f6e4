import './collections.js'
import './redirect.js'
import './source-element.js'
import './stream-events.js'
