/** Whether a topic is a prefix, or has more parts after it. The empty prefix takes every topic. */
export const startsWithParts = (topic: string, prefix: string): boolean =>
  prefix === '' || topic === prefix || topic.startsWith(`${prefix}/`)

/** Past this many prefixes, it is cheaper to keep track of every topic. */
const most = 50

/** The beginnings of some topics. */
export class Prefixes {
  all: string[] = []

  covers (topic: string): boolean {
    return this.all.some((prefix) => startsWithParts(topic, prefix))
  }

  /** Says whether that covers more topics than before. */
  add (prefix: string): boolean {
    if (this.covers(prefix)) return false
    this.all = this.all.length < most ? [...this.all, prefix] : ['']
    return true
  }
}
