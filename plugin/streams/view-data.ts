// The types of the data of a view, which is a function that stands where the name of a template can.
import type { FastifyReply } from 'fastify'

/** What every view is given. `plugin/view-helpers.ts` adds `turbo`, whose type needs all the parts above this one. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface ViewContext {}

/** `reply.locals` as the app declares it. Each may be absent, since a broadcast has none. */
type ViewLocals = Required<FastifyReply> extends { locals: infer Locals } ? Partial<NonNullable<Locals>> : unknown

/**
 * What a view is called with: its own data, the reply's locals, and the template helpers as `turbo`.
 *
 * @example
 * const Link = ({ task, turbo }: ViewData<{ task: Task }>) => html`<a href="${turbo.path('task', task)}">Open</a>`
 */
export type ViewData<Data = unknown> = Data & ViewContext & ViewLocals

/** Data less some of its keys. Unlike `Omit`, it keeps a union a union, and known keys beside an index signature. */
export type Without<Data, Keys> = { [Key in keyof Data as Exclude<Key, Keys>]: Data[Key] }

/** What a caller must give a view whose parameter is `Data`. */
export type GivenData<Data> = Data extends { turbo: unknown } ? Without<Data, 'turbo'> : Data

/** The argument after a template, which may be left out if nothing in it is required. */
export type DataArgument<Data> = object extends GivenData<Data>
  ? [data?: NoInfer<GivenData<Data>>]
  : [data: NoInfer<GivenData<Data>>]

/**
 * The data of a view to which the plugin itself gives `Supplied`. `Data` is inferred from the view's parameter. If the
 * two disagree the result is `Supplied` alone, so the compiler refuses the view and says what it lacks.
 */
export type SuppliedData<Data, Supplied> = [Supplied] extends [GivenData<Data>] ? Data & Supplied : Supplied
