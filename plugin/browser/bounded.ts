/** Sets an entry as the newest of a map, and forgets the oldest if there are then more than `limit`. */
export function remember<Key, Value> (map: Map<Key, Value>, key: Key, value: Value, limit: number): void {
  map.delete(key)
  map.set(key, value)
  if (map.size > limit) map.delete(map.keys().next().value!)
}
