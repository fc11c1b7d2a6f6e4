import { join } from 'node:path'
import t from 'tap'
import ts from 'typescript'
import { projectRoot } from '../support/docs.js'

const entries = ['plugin', 'mercure', 'plugin/tools/testing', 'plugin/browser']
  .map((folder) => join(projectRoot, 'dist', folder, 'index.d.ts'))
const program = ts.createProgram(entries, { module: ts.ModuleKind.NodeNext, skipLibCheck: true, types: [] })
const checker = program.getTypeChecker()

const isOurs = (node) => !node.getSourceFile().fileName.includes('/node_modules/')
const original = (symbol) => symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol
const lacksComment = (symbol) => ts.displayPartsToString(symbol.getDocumentationComment(checker)).trim() === ''
const placeOf = ({ name, declarations: [node] }) => `${node.getSourceFile().fileName.split('/dist/').at(-1)}: ${name}`

t.test('an editor has something to say about every export', async (t) => {
  const modules = entries.map((entry) => checker.getSymbolAtLocation(program.getSourceFile(entry)))
  const exported = modules.flatMap((module) => checker.getExportsOfModule(module)).map(original)
  t.ok(exported.length > 100)
  t.strictSame([...new Set(exported.filter(lacksComment).map(placeOf))], [])
})

t.test('and about all that the plugin adds to Fastify', async (t) => {
  const added = program.getSourceFiles().filter(isOurs)
    .flatMap((file) => file.statements.filter((node) => ts.isModuleDeclaration(node) && node.name.text === 'fastify'))
    .flatMap((module) => module.body.statements.flatMap((declared) => [...declared.members ?? []]))
    .map((member) => checker.getSymbolAtLocation(member.name))
  t.ok(added.length > 20)
  t.strictSame([...new Set(added.filter(lacksComment).map(placeOf))], [])
})

t.test('and about each action and each kind of field', async (t) => {
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entries[0])))
  for (const name of ['stream', 'field']) {
    const members = checker.getTypeOfSymbol(original(exported.find((symbol) => symbol.name === name))).getProperties()
    t.ok(members.length > 10)
    t.strictSame(members.filter(lacksComment).map(placeOf), [], name)
  }
})
