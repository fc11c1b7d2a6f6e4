import { defineForm, field } from 'fastify-turbo'

export const towns = {
  fr: [{ id: 1, name: 'Paris' }, { id: 2, name: 'Lyon' }],
  de: [{ id: 3, name: 'Berlin' }, { id: 4, name: 'Bonn <b>' }]
}

export const records = { choiceValue: ({ id }) => id, choiceLabel: ({ name }) => name }

/** Each call of a function is noted in `calls`. */
export function placeFields (calls = [], town = {}) {
  return {
    country: field.choice({ choices: async () => calls.push('countries') && Object.keys(towns) }),
    town: field.choice({
      dependsOn: ['country'],
      choices: async ({ data }) => calls.push(`towns of ${data.country}`) && towns[data.country],
      ...records,
      ...town
    })
  }
}

export const placeForm = (calls, town) => defineForm({ name: 'f', fields: placeFields(calls, town) })

export const people = Array.from({ length: 5000 }, (_, id) => ({ id, name: `Person ${id}`, isRetired: id % 100 === 13 }))

/** Its search finds those who have retired, and its `find` does not. */
export const personLookup = (options) => field.lookup({
  search: async (text) => people.filter(({ name }) => name.includes(text)),
  find: async (id) => people[id]?.isRetired === false ? people[id] : undefined,
  ...records,
  ...options
})
