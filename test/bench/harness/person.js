const labels = ['Name', 'Title', 'Company', 'Street', 'City', 'Region', 'Postcode', 'Country']

/** The eight text fields of the form that the benchmarks of pages use. */
export const personFields = labels.map((label) => ({ name: label.toLowerCase(), label }))

/** That form as Turbo sends it. */
export function personSubmission (changes) {
  const values = { _form: '', ...Object.fromEntries(personFields.map(({ name, label }) => [name, `A ${label}`])), ...changes, save: '' }
  return {
    method: 'POST',
    path: '/person',
    headers: { accept: 'text/vnd.turbo-stream.html, text/html', 'content-type': 'application/x-www-form-urlencoded' },
    body: String(new URLSearchParams(Object.entries(values).map(([name, value]) => [`person[${name}]`, value])))
  }
}
