import { defineForm, field } from 'fastify-turbo'

export const taskForm = defineForm({
  name: 'task',
  fields: {
    title: field.text({ maxLength: 80, attr: { placeholder: 'What needs doing?', autocomplete: 'off' } }),
    dueDate: field.date({ required: false }),
    priority: field.choice({ choices: { low: 'Low', normal: 'Normal', high: 'High' }, default: 'normal' }),
    tags: field.collection(field.text({ label: 'Tag', maxLength: 20 }), { max: 5, add: 'Add a tag' }),
    attachment: field.file({ required: false, maxSize: '1 MB', help: 'Up to 1 MB.' }),
    remind: field.checkbox({ mapped: false, label: 'Remind me' }),
    // The form shows this field only while the box above is ticked.
    delay: field.choice({
      mapped: false,
      label: 'Reminder',
      choices: { 3: 'In three seconds', 60: 'In a minute' },
      default: '3',
      dependsOn: ['remind'],
      when: ({ data }) => data.remind
    })
  }
})
