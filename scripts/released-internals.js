// The rule by which a released test is left out: it reaches into internals, which no promise covers.
import { parse } from "@babel/parser";
import traverseModule from "@babel/traverse";

const traverse = traverseModule.default ?? traverseModule;

/** Where a test gets internals from. The rest of `dist` is reached as users reach it. */
const INTERNAL = /^(?:\.\.\/)+src\//;
/** What a test of the repository, and not of the package, reads: `join(ROOT, "src")`. */
const REPOSITORY = /^(?:src|docs)(?:\/|$)/;
const TEST_CALLS = new Set(["test", "it"]);

/** `test` for `test(…)`, `test.each(…)(…)` and `test.runIf(…).each(…)(…)`. */
function rootName(node) {
  return node.type === "Identifier" ? node.name : (node.callee ?? node.object) && rootName(node.callee ?? node.object);
}

const isCallOf = (names) => (path) => path.isExpressionStatement() && names.has(rootName(path.node.expression));

/**
 * Takes out of a test file its imports from `src/`, its reading of the repository, and each statement that uses them
 * at any remove: a test, or a helper and in turn the tests that use it. A hook stays, without the statement that does.
 * Line numbers are kept. Returns the text, and how many calls of `test` went.
 */
export function withoutInternals(source) {
  const removed = new Set();

  function remove(path) {
    if (removed.has(path)) return;
    removed.add(path);
    for (const name of Object.keys(path.getOuterBindingIdentifiers())) {
      const uses = path.parentPath.scope.getBinding(name)?.referencePaths ?? [];
      for (const use of uses) remove(unitOf(use));
    }
  }

  /** The test that holds a use, or else the statement of the file, `describe` or hook that does. */
  function unitOf(use) {
    const inBlock = isCallOf(new Set(["describe", "beforeAll", "beforeEach", "afterAll", "afterEach"]));
    const isUnit = (path) =>
      path.isStatement() &&
      path.inList &&
      (path.parentPath.isProgram() || inBlock(path.getFunctionParent()?.getStatementParent() ?? path.parentPath));
    return use.find(isCallOf(TEST_CALLS)) ?? use.find(isUnit);
  }

  const tests = [];
  traverse(parse(source, { sourceType: "module", plugins: ["typescript", "decorators-legacy"] }), {
    ImportDeclaration: (path) => void (INTERNAL.test(path.node.source.value) && remove(path)),
    CallExpression(path) {
      const [first, second] = path.node.arguments;
      if (first?.name === "ROOT" && REPOSITORY.test(second?.value ?? "")) remove(unitOf(path));
    },
    ExpressionStatement: (path) => void (isCallOf(TEST_CALLS)(path) && tests.push(path)),
  });

  let text = source;
  for (const { node } of removed) {
    text = text.slice(0, node.start) + text.slice(node.start, node.end).replace(/./g, " ") + text.slice(node.end);
  }
  const leftOut = tests.filter((test) => test.find((path) => removed.has(path))).length;
  return { text, leftOut, kept: tests.length - leftOut };
}
