// The browser parses a stream's content as HTML, wherever it is meant to go, and an HTML element named <circle> draws
// nothing. Content that goes into an <svg> is parsed once more, as SVG.
import type { StreamElement } from '../turbo.js'

const svgNamespace = 'http://www.w3.org/2000/svg'

/** SVG elements whose content is HTML or text. */
const holdsHtml = 'foreignObject,desc,title'

/** SVG elements that may hold others of any kind. */
const containers = `${holdsHtml},svg,g,defs,symbol,marker,mask,pattern,clipPath,switch,a,text,tspan,textPath,metadata,` +
  'linearGradient,radialGradient,filter,feMerge,feComponentTransfer,feDiffuseLighting,feSpecularLighting'

const descriptions = 'title,desc,metadata,mpath'
const animations = 'animate,animateMotion,animateTransform,set'

/** `parents` are the elements that will hold the content. */
export function parseForSvg (stream: StreamElement, parents: Array<Element | null>): void {
  const template = stream.templateElement
  const goesIntoSvg = parents.length > 0 && parents.every((parent) => isSvg(parent) && !parent.matches(holdsHtml))
  if (!goesIntoSvg || [...template.content.children].every(isSvg)) return

  for (const element of template.content.querySelectorAll('*')) {
    if (isSvg(element) || element.parentElement?.closest(holdsHtml)) continue
    if (element.localName === 'img') restoreImage(element)
    else if (!element.matches(containers)) closeEarly(element)
  }
  const svg = template.content.ownerDocument.createElementNS(svgNamespace, 'svg')
  svg.innerHTML = template.innerHTML
  template.content.replaceChildren(...svg.childNodes)
}

const isSvg = (element: Element | null): element is SVGElement => element?.namespaceURI === svgNamespace

/** HTML takes no notice of the slash in `<circle/>`, so the shapes that follow one have ended up inside it. */
function closeEarly (shape: Element): void {
  const ownChildren = shape.matches(animations) ? descriptions : `${descriptions},${animations}`
  const nodes = [...shape.childNodes]
  const firstStranger = nodes.findIndex((node) => node instanceof Element && !node.matches(ownChildren))
  if (firstStranger >= 0) shape.after(...nodes.slice(firstStranger))
}

/** HTML reads `<image>` as `<img>`. */
function restoreImage (img: Element): void {
  const image = img.ownerDocument.createElement('image')
  for (const attribute of img.attributes) image.setAttributeNode(attribute.cloneNode() as Attr)
  img.replaceWith(image)
}
