const state = ['name', 'id', 'submitted', 'valid', 'data', 'errors', 'clicked', 'get', 'set', 'addError', 'applyTo']
const drawing = ['render', 'start', 'row', 'label', 'widget', 'help', 'errorList', 'rest', 'end']

interface Submittable {
  submit (...given: never[]): Promise<unknown>
}

export interface Steps<Made> {
  /** Gives a form whose fields are not yet worked out. */
  made: Made | Promise<Made>
  /** Works them out for its initial data. */
  show (form: Made): Promise<unknown>
}

/**
 * What `create()` gives for a definition with functions: a promise of the form. It starts only when it is awaited, so
 * that `create().submit(values)` runs the functions once. Using it as a form in any other way says what is missing.
 */
export function awaitedForm<Made extends Submittable> ({ made, show }: Steps<Made>): PromiseLike<Made> & Submittable {
  let shown: Promise<Made> | undefined
  const start = (): Promise<Made> => shown ??= Promise.resolve(made).then(async (form) => {
    await show(form)
    return form
  })
  // The caller may not wait at once.
  Promise.resolve(made).catch(() => {})

  const awaited = {
    then: ((...handlers) => start().then(...handlers)) as Promise<Made>['then'],
    catch: ((handler) => start().catch(handler)) as Promise<Made>['catch'],
    finally: ((handler) => start().finally(handler)) as Promise<Made>['finally'],
    submit: async (...given: never[]) => (await (shown ?? made)).submit(...given)
  }
  for (const name of [...state, ...drawing]) Object.defineProperty(awaited, name, { get: refuse })
  return awaited
}

function refuse (): never {
  throw new TypeError('This form has options that are functions, so it must be awaited before it is used: const form = await definition.create()')
}
