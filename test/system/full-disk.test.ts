import { expect, test } from "vitest";
import { start } from "../support/child.js";
import { scratchFolder } from "../support/scratch.js";

test.each([false, true])(
  "a disk that really fills is reported once, and logging resumes (buffered: %s)",
  async (buffered) => {
    const folder = scratchFolder();
    const script = `import { readFileSync, rmSync, writeFileSync } from "node:fs";
    import { configure, flush, Logger } from "logvine"; import { fileHandler } from "logvine/file";
    writeFileSync("${folder}/ballast", Buffer.alloc(200_000));
    configure({ handler: fileHandler({ path: "${folder}/app.log", buffered: ${buffered} }) });
    for (let index = 0; index < 5000; index++) Logger.current.info("line", { index });
    await flush();
    rmSync("${folder}/ballast");
    Logger.current.info("resumed");
    await flush();
    console.log(readFileSync("${folder}/app.log", "utf8"));`;
    const onSmallDisk = 'mount -t tmpfs -o size=256k tmpfs "$0" && exec "$1" --input-type=module -e "$2"';
    const { stdout, stderr } = await start("unshare", ["-m", "sh", "-c", onSmallDisk, folder, process.execPath, script])
      .done;
    const lines = stdout.trim().split("\n");
    const whole = lines.filter((line) => line.endsWith("}")).map((line) => JSON.parse(line));
    expect(stderr).toMatch(/^logvine: cannot write to .* ENOSPC[^\n]*\n$/);
    expect(lines.length - whole.length).toBeLessThanOrEqual(1);
    expect([whole.length - 2 + whole.at(-2).lost, whole.at(-1).message]).toEqual([5000, "resumed"]);
  },
);
