export { MercureError, type MercureErrorCode } from './errors.js'
