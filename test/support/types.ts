import { join } from "node:path";
import { ROOT, start } from "./child.js";
import { scratchProject } from "./scratch.js";

/** Compiles TypeScript files against the built package, strictly, into `out/`. Returns the compiler's complaints. */
export async function compile(files: Record<string, string>, compilerOptions = {}) {
  const options = { strict: true, target: "ES2022", module: "NodeNext", types: ["node"], skipLibCheck: true };
  const tsconfig = {
    compilerOptions: { ...options, experimentalDecorators: true, rootDir: ".", outDir: "out", ...compilerOptions },
  };
  const folder = scratchProject({ ...files, "tsconfig.json": JSON.stringify(tsconfig) });
  const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
  const { stdout, stderr, status } = await start(process.execPath, [tsc], { cwd: folder }).done;
  return { folder, problems: status === 0 ? "" : `exit ${status}\n${stdout}${stderr}` };
}
