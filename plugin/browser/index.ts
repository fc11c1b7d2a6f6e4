// The entry point for a bundler, which takes all parts.
import './core.js'
import './live.js'
import './live-forms/index.js'
import './uploads/index.js'
import './auto-submit/index.js'
import './dialogs/index.js'
