// Asks an app for something small at a steady rate, whether or not the answers keep up, and times each.
import http from 'node:http'
import { text } from 'node:stream/consumers'

export default function () {
  const agent = new http.Agent({ keepAlive: true })
  const times = []
  let timer

  async function timeOne (url) {
    const began = performance.now()
    const response = await new Promise((resolve, reject) => http.get(url, { agent }, resolve).on('error', reject))
    if (await text(response) !== '{"ok":true}') throw new Error(`The app answered ${response.statusCode}`)
    return performance.now() - began
  }

  return {
    begin (url, interval) {
      const askOnce = () => times.push(timeOne(url).catch(() => Infinity))
      askOnce()
      timer = setInterval(askOnce, interval)
    },

    /** Gives the times in milliseconds, and how many requests failed. */
    async end () {
      clearInterval(timer)
      const all = await Promise.all(times)
      return { times: all.filter(Number.isFinite), failed: all.filter((time) => time === Infinity).length }
    }
  }
}
