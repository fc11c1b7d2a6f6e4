import type { FastifyInstance } from 'fastify'
import type { Views } from '../views/views.js'

export interface FormsOptions {
  methodOverride?: boolean
}

export const formsOptionNames = ['forms', 'methodOverride']

export async function registerForms (_fastify: FastifyInstance, _options: FormsOptions, _views: Views): Promise<void> {}
