/** Keeps what `make` gives for each locale or zone. Those can come from a request, so only so many are kept. */
export function remember<Value> (make: (key: string) => Value): (key: string) => Value {
  const known = new Map<string, Value>()
  return (key) => {
    if (!known.has(key)) {
      if (known.size >= 500) known.clear()
      known.set(key, make(key))
    }
    return known.get(key)!
  }
}
