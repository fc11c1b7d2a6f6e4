import './collections.js'
import './redirect.js'
