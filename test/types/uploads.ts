import { createReadStream } from 'node:fs'
import { rm, writeFile } from 'node:fs/promises'
import Fastify from 'fastify'
import turbo, { defineForm, field, type UploadStore } from 'fastify-turbo'

const store: UploadStore = {
  put: (id, file) => writeFile(id, file.stream()),
  get: async (id) => createReadStream(id),
  delete: (id) => rm(id, { force: true })
}

Fastify().register(turbo, { forms: { uploads: { store, folder: false, maxAge: 60, totalSize: '1 GB' } } })
// @ts-expect-error A store needs all three methods.
Fastify().register(turbo, { forms: { uploads: { store: { put: store.put } } } })

const form = defineForm({
  fields: {
    photo: field.file({ current: (photo: { id: number, name: string }) => ({ name: photo.name, url: `/${photo.id}` }) }),
    papers: field.file({ multiple: true, removable: true, current: true })
  }
}).create()

export const removed: unknown[] = form.removedFiles('papers')
export const files: File[] = form.valid ? [form.data.photo, ...form.data.papers] : []

// @ts-expect-error The name is needed while the form is drawn.
field.file({ current: async () => 'a.png' })
