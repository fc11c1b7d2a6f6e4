/**
 * Gives an object that reads and writes the properties of another, except for one, and can take properties of its
 * own. It is no Proxy, because structuredClone() refuses those.
 */
export function mirror<Source extends object> (source: Source, except: string): Source {
  const image = Object.create(Object.getPrototypeOf(source) as object | null) as Source
  let holder: object | null = source

  while (holder !== null && holder !== Object.prototype) {
    const isInherited = holder !== source
    for (const key of Reflect.ownKeys(holder)) {
      if (key === except || Object.hasOwn(image, key) || (isInherited && key === 'constructor')) continue
      Object.defineProperty(image, key, {
        configurable: true,
        enumerable: Object.prototype.propertyIsEnumerable.call(source, key),
        set: (value: unknown) => Reflect.set(source, key, value) || shadow(image, key, value),
        get () {
          const value: unknown = Reflect.get(source, key)
          // A method runs on the source, where its private fields, or a Map's entries, are.
          return isInherited && typeof value === 'function' ? value.bind(source) : value
        }
      })
    }
    holder = Object.getPrototypeOf(holder) as object | null
  }
  return image
}

/** Keeps a value that a frozen source will not take. */
function shadow (image: object, key: PropertyKey, value: unknown): void {
  Object.defineProperty(image, key, { value, writable: true })
}
