import { domId, stream } from 'fastify-turbo'
import { assertFrame, assertStream } from 'fastify-turbo/testing'
import t from 'tap'

class BlogPost {
  #id
  constructor (id) { this.#id = id }
  getId () { return this.#id }
}

t.test('a record that gives its id by getId() has the same ids as one with a property', async (t) => {
  const post = new BlogPost(7)
  t.strictSame([domId(post), domId(post, 'edit'), domId('post', post)], ['blog_post_7', 'edit_blog_post_7', 'post_7'])
  t.equal(domId(new BlogPost(null)), 'new_blog_post')
  t.equal(assertStream(String(stream.remove(post)), { target: 'blog_post_7' }).length, 1)
  t.equal(assertFrame('<turbo-frame id="blog_post_7"></turbo-frame>', post).length, 1)
})

t.test('it is a record even if it prints as its title, and an id property comes first', async (t) => {
  t.match(String(stream.remove(Object.assign(new BlogPost(0), { toString: () => 'Hello' }))), 'target="blog_post_0"')
  t.equal(domId(Object.assign(new BlogPost(7), { id: 8 })), 'blog_post_8')
})

t.test('a getId that is no getter is not called, and its record is an unsaved one', async (t) => {
  for (const getId of [async () => 7, (kind) => kind.id, 7]) t.equal(domId('task', { id: null, getId }), 'new_task')
})
