// Turbo sends a form with fetch, which says nothing of how much has been sent. XMLHttpRequest does.

type OnProgress = (loaded: number, total: number) => void

/** The options that Turbo sets. An app that sets others, or other values, asks for something that only fetch does. */
const plainOptions = ['credentials', 'redirect', 'method', 'headers', 'body', 'signal', 'referrer']

function isPlain (url: RequestInfo | URL, options: RequestInit): url is string {
  if (typeof url !== 'string' || new URL(url, document.baseURI).origin !== location.origin) return false
  const isKnown = Object.keys(options).every((name) => plainOptions.includes(name))
  return isKnown && options.credentials === 'same-origin' && options.redirect === 'follow'
}

/**
 * Sends the request that Turbo is about to make, and reports its progress. Turbo calls fetch as soon as the listeners
 * of `turbo:submit-start` have returned, so the stand-in is gone before any other script runs.
 */
export function watchNextFetch (body: FormData, onProgress: OnProgress): void {
  const original = window.fetch
  // An app that has wrapped fetch, as to add a header, needs the request to go through its wrapper.
  if (!/^function fetch\(\) \{\s*\[native code\]/.test(Function.prototype.toString.call(original))) return

  const standIn: typeof fetch = (url, options) =>
    options?.body === body && isPlain(url, options) ? send(url, options, onProgress) : original(url, options)
  window.fetch = standIn
  queueMicrotask(() => {
    if (window.fetch === standIn) window.fetch = original
  })
}

async function send (url: string, options: RequestInit, onProgress: OnProgress): Promise<Response> {
  const timings: PerformanceEntry[] = []
  const observer = new PerformanceObserver((list) => timings.push(...list.getEntries()))
  observer.observe({ type: 'resource' })
  try {
    const request = await answered(url, options, onProgress)
    return responseOf(request, wasRedirected(request, url, [...timings, ...observer.takeRecords()]))
  } finally {
    observer.disconnect()
  }
}

function answered (url: string, options: RequestInit, onProgress: OnProgress): Promise<XMLHttpRequest> {
  const { method, headers, body, signal } = options
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted()
    const request = new XMLHttpRequest()
    request.open(method!, url)
    request.responseType = 'arraybuffer'
    new Headers(headers).forEach((value, name) => request.setRequestHeader(name, value))
    request.upload.onprogress = ({ loaded, total }) => {
      if (total > 0) onProgress(loaded, total)
    }
    request.onload = () => resolve(request)
    request.onreadystatechange = () => {
      if (request.readyState !== request.HEADERS_RECEIVED || !request.getResponseHeader('turbo-streamed')) return
      // Only text can be read before it is whole.
      request.responseType = 'text'
      resolve(request)
    }
    request.onerror = () => reject(new TypeError('The upload failed, as the server could not be reached'))
    request.onabort = () => reject(new DOMException('The upload was cancelled', 'AbortError'))
    signal?.addEventListener('abort', () => request.abort())
    request.send(body as FormData)
  })
}

const withoutAnchor = (url: string): string => url.split('#')[0]!

/** Only its timing tells that a request was sent back to its own URL, as a form that has been saved often is. */
function wasRedirected (request: XMLHttpRequest, url: string, timings: PerformanceEntry[]): boolean {
  if (request.responseURL !== withoutAnchor(url)) return true
  const timing = (timings as PerformanceResourceTiming[])
    .filter(({ name, initiatorType }) => initiatorType === 'xmlhttprequest' && withoutAnchor(name) === request.responseURL)
    .at(-1)
  if (timing) return timing.redirectStart > 0
  // Turbo refuses to show a page that answers a form directly, so this is the safer guess.
  return request.status === 200 && /^text\/html/i.test(request.getResponseHeader('content-type') ?? '')
}

function responseOf (request: XMLHttpRequest, isRedirected: boolean): Response {
  const { status, statusText, responseURL } = request
  const headers = new Headers()
  const lines = request.getAllResponseHeaders().matchAll(/^([^:\r\n]+):(.*)$/gm)
  for (const [, name, value] of lines) headers.append(name!, value!)
  const content = request.responseType === 'text' ? growingBody(request) : request.response as ArrayBuffer
  const body = [204, 205, 304].includes(status) ? null : content
  const response = new Response(body, { status, statusText, headers })
  return Object.defineProperties(response, { url: { value: responseURL }, redirected: { value: isRedirected } })
}

/** The body of a streamed reply, such as the progress of an import that follows its upload. */
function growingBody (request: XMLHttpRequest): ReadableStream<Uint8Array> {
  let passedOn = 0
  return new ReadableStream({
    start (controller) {
      function passOn (): void {
        controller.enqueue(new TextEncoder().encode(request.responseText.slice(passedOn)))
        passedOn = request.responseText.length
      }
      request.onprogress = passOn
      request.onerror = () => controller.error(new TypeError('The connection was lost'))
      request.onload = () => {
        passOn()
        controller.close()
      }
    },
    cancel: () => request.abort()
  })
}
