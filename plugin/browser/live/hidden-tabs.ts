// A browser opens six HTTP/1.1 connections to an origin, and each live tab holds one. So a hidden tab lets go after a
// minute, or as soon as two other tabs have claimed one, and catches up from its cursor when it is seen again.

const patience = 60000

export function releaseWhenHidden (pause: () => void, resume: () => void): void {
  const tabs = new BroadcastChannel('turbo-live')
  let claims = 0
  let timer: number | undefined

  function onChange (): void {
    clearTimeout(timer)
    claims = 0
    if (document.visibilityState === 'hidden') timer = setTimeout(pause, patience)
    else resume()
  }

  tabs.onmessage = () => {
    if (document.visibilityState === 'hidden' && ++claims >= 2) pause()
  }
  document.addEventListener('visibilitychange', () => {
    onChange()
    if (document.visibilityState !== 'hidden') tabs.postMessage(0)
  })
  onChange()
  tabs.postMessage(0)
}
