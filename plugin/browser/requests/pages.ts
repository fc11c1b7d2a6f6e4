// Tells the page that sent a request from one that the user has gone on to since.
import { absolute } from '../dom.js'

export interface Page {
  body: Element
  url: string
}

export const currentPage = (): Page => ({ body: document.body, url: absolute(location.href) })

/** A refresh may replace the body, and a frame may change the URL. Only another page does both. */
export const hasLeft = ({ body, url }: Page): boolean => body !== document.body && url !== absolute(location.href)
