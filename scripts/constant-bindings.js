/*
 * V8 reloads and checks a function declaration, a `var` or an export wherever it is used, as any of them could change.
 * It takes a module's own `const` for granted.
 */

function exportsOf({ specifiers }, changing) {
  const names = specifiers.map(({ local: { name }, exported }) => ({
    name,
    copy: changing.has(name) ? name : `${name}$export`,
    as: exported.name,
  }));
  const copies = names.filter(({ name, copy }) => copy !== name).map(({ name, copy }) => `const ${copy} = ${name};\n`);
  return `${copies.join("")}export { ${names.map(({ copy, as }) => `${copy} as ${as}`).join(", ")} };`;
}

/** For a chunk that imports no other: in a circle, its functions could be called before they are set. */
export const constantBindings = (chunkName) => ({
  name: "constant-bindings",
  renderChunk(code, { name, imports }) {
    if (name !== chunkName) return null;
    if (imports.some((id) => !id.startsWith("node:"))) throw new Error(`the chunk ${name} imports ${imports}`);
    const { body } = this.parse(code);
    const lets = body.filter(({ kind }) => kind === "let").flatMap(({ declarations }) => declarations);
    const changing = new Set(lets.map(({ id }) => id.name));
    const [first, rest] = [[], []];
    body.forEach((node, index) => {
      const comments = code.slice(body[index - 1]?.end ?? 0, node.start).replace(/^\/\/ src\/.*\n/gm, "");
      const text = code.slice(node.start, node.end);
      if (node.directive || node.type === "ImportDeclaration") first.push(comments + text);
      else if (node.type === "FunctionDeclaration") {
        first.push(`${comments}const ${node.id.name} = ${text.replace(/(?<=function\*? )[\w$]+/, "")};`);
      } else if (node.type === "ExportNamedDeclaration") rest.push(comments + exportsOf(node, changing));
      else rest.push(comments + text.replace(/^var (?=[\w$]+ = class\b)/, "const "));
    });
    return [...first, ...rest, "\n"].join("");
  },
});
