// Request bodies that come in tiny chunks, that nobody reads, or that are too many at once.
import assert from 'node:assert/strict'
import { clientOf, secret } from '../../harness/hub-access.js'
import { countOf, eventually, requestHead, statusOn, trial } from './trial.js'

const hubPath = '/.well-known/mercure'
const multipart = { 'content-type': 'multipart/form-data; boundary=b' }
const chunkOf = (text) => `${text.length.toString(16)}\r\n${text}\r\n`
const textPart = (name) => `--b\r\ncontent-disposition: form-data; name="${name}"\r\n\r\n`
const filePart = (name) => `--b\r\ncontent-disposition: form-data; name="${name}"; filename="a"\r\n\r\n`
const lastPart = '\r\n--b--\r\n'

const inBytes = (size) => Buffer.from(chunkOf('x').repeat(size))
const inMegabytes = (count) => Buffer.from(chunkOf('x'.repeat(1e6)).repeat(count))

/** Sends each body but for its end, measures what the app holds, and then ends them. It gives the statuses. */
async function holdOpen ({ app, open, measure }, bodies) {
  const sent = []
  for (const { path, headers, start, content, end = '' } of bodies) {
    const socket = await open()
    const status = statusOn(socket)
    const receivedBefore = await app.received()
    socket.write(requestHead(`POST ${path}`, { 'transfer-encoding': 'chunked', ...headers }) + chunkOf(start))
    await new Promise((resolve) => socket.write(content, resolve))
    sent.push({ socket, status, end })
    await eventually(async () => sent.some(({ socket }) => socket.bytesRead > 0) || await app.received() >= receivedBefore + content.length, 'the body has been read')
  }
  await measure()
  const statuses = []
  for (const { socket, status, end } of sent) {
    socket.write(`${end && chunkOf(end)}0\r\n\r\n`)
    statuses.push(await status)
  }
  return statuses
}

const upload = (form, start, content) => ({ path: `/forms/${form}`, headers: multipart, start, content, end: lastPart })

async function post ({ origin }, content) {
  const token = await clientOf({ url: origin, secret }).subscriberToken({ publish: '*' })
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/x-www-form-urlencoded' }
  return { path: hubPath, headers, start: 'topic=a&data=', content }
}

export const tinyChunks = ({ size, each }) => trial({ maxHeld: 3 + 4.5 * each * size / 1e6, kept: each * size / 1e6 }, async (tools) => {
  const content = inBytes(size)
  const kinds = [upload('photo', filePart('photo[image]'), content), upload('note', textPart('note[title]'), content), await post(tools.app, content)]
  const statuses = await holdOpen(tools, Array(each).fill(kinds).flat())
  assert.equal(countOf(statuses, 200), 3 * each)
  return { bodies: statuses.length, 'MB in them': 3 * each * size / 1e6 }
})

export const unwantedFiles = ({ megabytes, each }) => trial({ maxHeld: 5 }, async (tools) => {
  const content = inMegabytes(megabytes)
  const kinds = [upload('note', filePart('note[image]'), content), upload('note', filePart('other'), content), upload('photo', filePart('photo[image]'), content)]
  const statuses = await holdOpen(tools, Array(each).fill(kinds).flat())
  assert.equal(countOf(statuses, 200), 3 * each)
  return { uploads: statuses.length, 'MB in them': statuses.length * megabytes }
})

/** All are sent at the same time, and none ends before all have been read. */
export const storedUploads = ({ count }) => trial({ maxHeld: 10 }, async ({ app, open, measure }) => {
  const content = inMegabytes(45)
  const head = requestHead('POST /forms/video', { 'transfer-encoding': 'chunked', ...multipart }) + chunkOf(filePart('video[film]'))
  const sockets = await Promise.all(Array.from({ length: count }, open))
  const answers = sockets.map(statusOn)
  for (const socket of sockets) {
    socket.write(head)
    socket.write(content)
  }
  await eventually(async () => await app.received() >= count * content.length, 'the bodies have been read')
  await measure()
  for (const socket of sockets) socket.write(`${chunkOf(lastPart)}0\r\n\r\n`)
  assert.equal(countOf(await Promise.all(answers), 200), count)

  const sizes = await app.readFilms()
  assert.deepEqual(sizes, Array(count).fill(45e6))
  const resident = await app.peakResident()
  assert.ok(resident < 200e6, `${resident} bytes were resident`)
  return { accepted: count, 'MB read back': count * 45 }
})

export const uploadsInMemory = ({ count }) => trial({ options: { uploads: { folder: false } }, maxHeld: 255 }, async (tools) => {
  const statuses = await holdOpen(tools, Array(count).fill(upload('video', filePart('video[film]'), inMegabytes(45))))
  assert.equal(statuses.at(-1), 200, 'the newest upload was refused')
  return { accepted: countOf(statuses, 200), refused: countOf(statuses, 503) }
})

export const manyPosts = ({ count }) => trial({ maxHeld: 45, kept: 34 }, async (tools) => {
  const statuses = await holdOpen(tools, Array(count).fill(await post(tools.app, inMegabytes(1))))
  assert.equal(statuses.at(-1), 200, 'the newest POST was refused')
  return { accepted: countOf(statuses, 200), refused: countOf(statuses, 429) }
})
