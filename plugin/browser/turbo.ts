// What the page script uses of Turbo. `navigator` and `session` are not in Turbo's reference, and
// the tests in test/browser/live/ fail if they change.

export interface StreamElement extends Element {
  readonly action: string
  readonly target: string | null
  readonly targetElements: Element[]
  readonly templateElement: HTMLTemplateElement
  /** A copy of the template's content. */
  readonly templateContent: DocumentFragment
  readonly performAction: (this: StreamElement) => unknown
}

export interface FetchResponse {
  readonly response: Response
  readonly statusCode: number
  readonly succeeded: boolean
  readonly redirected: boolean
  readonly isHTML: unknown
  readonly contentType: string | null
  readonly responseText: Promise<string>
  readonly responseHTML: Promise<string | undefined>
}

export interface FormSubmission {
  formElement: HTMLFormElement
  isSafe: boolean
  fetchRequest: { headers: Record<string, string | undefined>, cancel (): void }
}

/** The detail of `turbo:submit-end`. It has neither a reply nor an error if Turbo has cancelled the request. */
export interface SubmitEnd {
  formSubmission: FormSubmission
  fetchResponse?: FetchResponse
  error?: unknown
}

interface MorphOptions {
  /** Gives false to leave a node as it is. It is asked before a removal too. */
  callbacks: { beforeNodeMorphed (node: Element, incoming: Element | undefined): boolean }
}

interface Turbo {
  renderStreamMessage (markup: string): void
  visit (url: string, options: object): void
  fetch: typeof fetch
  morphElements (current: Element, incoming: ParentNode, options: MorphOptions): void
  morphChildren (current: Element, incoming: ParentNode, options?: MorphOptions): void
  cache: { clear (): void }
  navigator: { currentVisit?: { willRender: boolean, refresh?: { method: string, scroll: string } } }
  session: { recentRequests: Set<string> }
}

/** Turbo is the page's own, loaded by `turboScripts()` or by the app's bundle, before or after this script. */
export const turbo = (): Turbo => (window as unknown as { Turbo: Turbo }).Turbo

type TurboEvent = Event & { target: Element }

/** Listens for one of Turbo's events, after the app's own listeners on the document. */
export function on<Detail> (name: string, listener: (detail: Detail, event: TurboEvent) => void): void {
  addEventListener(`turbo:${name}`, (event) => listener((event as CustomEvent<Detail>).detail, event as never))
}

export function dispatch (target: EventTarget, name: string, detail?: object): void {
  target.dispatchEvent(new CustomEvent(`turbo:${name}`, { bubbles: true, detail }))
}

export const isStreamReply = ({ contentType }: FetchResponse): boolean =>
  contentType?.startsWith('text/vnd.turbo-stream.html') ?? false

/** Turbo makes a request's id as it calls `fetch`, and shows it only here. The newest is the last. */
export const recentRequestIds = (): string[] => [...turbo().session.recentRequests]
