// Compares the built declarations with a snapshot, so that no change to the public API lands unseen.
// `--update` accepts the change. Every export must have a doc comment, and no signature may say `any`.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';

const SNAPSHOT = 'test/public-api.txt';
const { name, exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.entries(exports).filter(([, target]) => target.import);
const files = entries.map(([, target]) => resolve(target.import.types));
const program = ts.createProgram(files, { module: ts.ModuleKind.NodeNext, skipLibCheck: true, types: [] });
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });

const original = (symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
const statementOf = (node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node);
const reached = new Set();

/** Follows the types that a declaration names, exported or not, since they are part of its signature. */
function reach(symbol) {
  for (const statement of (original(symbol).declarations ?? []).map(statementOf)) {
    const isOurs = statement.getSourceFile().fileName.startsWith(resolve('dist'));
    if (!isOurs || !statement.parent || !ts.isSourceFile(statement.parent) || reached.has(statement))
      continue;
    reached.add(statement);
    (function visit(node) {
      assert.notEqual(node.kind, ts.SyntaxKind.AnyKeyword, `${symbol.name} has any in its signature`);
      const named = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
      if (named) reach(named);
      node.forEachChild(visit);
    })(statement);
  }
}

const lists = entries.map(([path], index) => {
  const symbols = checker.getExportsOfModule(
    checker.getSymbolAtLocation(program.getSourceFile(files[index])),
  );
  for (const symbol of symbols) {
    assert.ok(
      original(symbol).getDocumentationComment(checker).length > 0,
      `${symbol.name} has no doc comment`,
    );
    reach(symbol);
  }
  return { entry: name + path.slice(1), names: symbols.map((symbol) => symbol.name).sort() };
});
assert.deepEqual(
  lists[1].names.filter((exported) => !lists[0].names.includes(exported)),
  [],
  'The main entry point must export all that core does',
);

const declarations = [...reached].map((statement) =>
  printer
    .printNode(ts.EmitHint.Unspecified, statement, statement.getSourceFile())
    .replace(/^(export |declare )+|^ *private .*\n/gm, ''),
);
const api =
  [...lists.map(({ entry, names }) => [`# ${entry}`, ...names].join('\n')), ...declarations.sort()].join(
    '\n\n',
  ) + '\n';

if (process.argv.includes('--update')) writeFileSync(SNAPSHOT, api);
assert.equal(api, readFileSync(SNAPSHOT, 'utf8'));
console.log(`The public API is as ${SNAPSHOT} records it.`);
