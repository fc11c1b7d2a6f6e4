/** A promise that the test opens, to let a handler or a generator go on. */
export function gate () {
  let open
  const opened = new Promise((resolve) => { open = resolve })
  return Object.assign(opened, { open })
}
