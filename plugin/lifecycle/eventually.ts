export type Eventually<Value> = Value | Promise<Value>

/** Like `then`, but with no wait for a value that is already there. */
export function whenReady<Value, Result> (
  value: Eventually<Value>,
  next: (value: Value) => Eventually<Result>
): Eventually<Result> {
  return value instanceof Promise ? value.then(next) : next(value)
}
