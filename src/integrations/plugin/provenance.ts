/* Decides, from one file's bindings alone, whether an expression must be a logvine logger. In doubt it is not. */
import type { Binding, NodePath } from "@babel/traverse";
import type { Node } from "@babel/types";

const ENTRIES = ["logvine", "logvine/api"];

/** The package itself, one of its exports by name, or a logger. */
type Meaning = "package" | `export ${string}` | "logger" | undefined;

const WRAPPERS = ["ParenthesizedExpression", "TSAsExpression", "TSSatisfiesExpression", "TSNonNullExpression"];
const DERIVING_METHODS = ["with", "without", "withLevel", "withHandler", "withLabel"];
const SCOPE_OPENERS: Meaning[] = ["export withLogger", "export withTailSampling"];

function child(path: NodePath, key: string): NodePath {
  return path.get(key) as NodePath;
}

/** `b` in `a.b`, `a["b"]` and `{ b: … }`. */
export function nameOf(key: Node, computed: boolean): string | undefined {
  return key.type === "StringLiteral" ? key.value : key.type === "Identifier" && !computed ? key.name : undefined;
}

function memberMeaning(owner: Meaning, name: string | undefined): Meaning {
  if (owner === "package" && name !== undefined) return `export ${name}`;
  return owner === "export Logger" && name === "current" ? "logger" : undefined;
}

function declaredMeaning({ path, identifier }: Binding, seen: Set<Binding>): Meaning {
  const { node, parent } = path;
  if (parent.type === "ImportDeclaration") {
    if (!ENTRIES.includes(parent.source.value)) return undefined;
    if (node.type === "ImportSpecifier") return memberMeaning("package", nameOf(node.imported, false));
    return node.type === "ImportNamespaceSpecifier" ? "package" : undefined;
  }
  if (node.type === "VariableDeclarator" && node.init) {
    const value = meaningOf(child(path, "init"), seen);
    if (node.id.type !== "ObjectPattern") return node.id === identifier ? value : undefined;
    const property = node.id.properties.find((one) => one.type === "ObjectProperty" && one.value === identifier);
    return property?.type === "ObjectProperty"
      ? memberMeaning(value, nameOf(property.key, property.computed))
      : undefined;
  }
  // The first parameter of a function that is written in place as the second argument of `withLogger`.
  const callback = path.parentPath;
  const call = callback?.parentPath;
  const isFirstParameter = node === identifier && path.listKey === "params" && path.key === 0;
  if (!isFirstParameter || callback?.key !== 1 || !call?.isCallExpression()) return undefined;
  if (call.node.arguments[0]?.type === "SpreadElement") return undefined;
  return SCOPE_OPENERS.includes(meaningOf(child(call, "callee"), seen)) ? "logger" : undefined;
}

function callMeaning(callee: NodePath, [first]: readonly Node[], seen: Set<Binding>): Meaning {
  const { node } = callee;
  if (node.type === "Identifier" && node.name === "require" && !callee.scope.getBinding("require")) {
    return first?.type === "StringLiteral" && ENTRIES.includes(first.value) ? "package" : undefined;
  }
  if (node.type !== "MemberExpression") return undefined;
  const owner = meaningOf(child(callee, "object"), seen);
  const method = nameOf(node.property, node.computed) ?? "";
  const makesLogger =
    owner === "export Logger" ? method === "for" : owner === "logger" && DERIVING_METHODS.includes(method);
  return makesLogger ? "logger" : undefined;
}

function meaningOf(path: NodePath, seen: Set<Binding>): Meaning {
  const { node } = path;
  if (WRAPPERS.includes(node.type)) return meaningOf(child(path, "expression"), seen);
  switch (node.type) {
    case "Identifier": {
      const binding = path.scope.getBinding(node.name);
      const isFixed = binding !== undefined && (binding.constant || binding.kind === "module");
      return isFixed && !seen.has(binding) ? declaredMeaning(binding, seen.add(binding)) : undefined;
    }
    case "MemberExpression":
      return memberMeaning(meaningOf(child(path, "object"), seen), nameOf(node.property, node.computed));
    case "NewExpression":
      return meaningOf(child(path, "callee"), seen) === "export Logger" ? "logger" : undefined;
    case "CallExpression":
      return callMeaning(child(path, "callee"), node.arguments, seen);
    default:
      return undefined;
  }
}

export function isLogger(path: NodePath): boolean {
  return meaningOf(path, new Set()) === "logger";
}
