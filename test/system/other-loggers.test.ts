import { describe, expect, test } from "vitest";
import { parseLines } from "../support/child.js";
import { runWithPeers } from "../support/with-peers.js";

const WRITE = `import { configure, flush, Logger } from "logvine"; import * as interop from "logvine/interop";
  async function write(handler) {
    configure({ handler, onError: (error) => { throw error; } });
    Logger.for("db").warning("slow", { password: "x", error: new RangeError("no") });
    await flush();
  }`;
// A worker counts as flushed once its transport has the line, and `pino/file` writes it some time after that.
const TRANSPORT = `module.exports = ({ destination }) => new (require("node:stream").Writable)({
  write: (chunk, _, done) => done(require("node:fs").appendFileSync(destination, chunk)) });`;
const FIELDS = { source: "db", password: "<secret>", error: { type: "RangeError", message: "no" } };

describe.each([
  ["7.0", "oldest/node_modules/pino"],
  ["8.0", "oldest/node_modules/pino8"],
  ["10", "newest/node_modules/pino"],
])("pino %s", (_, path) => {
  test("has written a record when the flush settles, whatever its destination", async () => {
    const source = `${WRITE} import { readFileSync, writeFileSync } from "node:fs"; import pino from "pino";
      writeFileSync("transport.cjs", ${JSON.stringify(TRANSPORT)});
      const destinations = {
        sync: (dest) => pino.destination({ dest, sync: true }),
        default: (dest) => pino.destination({ dest }),
        buffered: (dest) => pino.destination({ dest, minLength: 4096, sync: false }),
        unbuffered: (dest) => pino.destination({ dest, sync: false }),
        worker: (destination) => pino.transport({ target: process.cwd() + "/transport.cjs", options: { destination } }),
      };
      for (const [name, make] of Object.entries(destinations)) {
        await write(interop.pinoHandler(pino({ base: { name } }, make(name))));
        process.stdout.write(readFileSync(name));
      }
      await write(interop.pinoHandler(pino({ base: { name: "stream" } }, process.stdout)));`;
    const records = parseLines(await runWithPeers({ pino: `frameworks-${path}` }, source));
    const names = ["sync", "default", "buffered", "unbuffered", "worker", "stream"];
    expect(records).toMatchObject(names.map((name) => ({ name, level: 40, msg: "slow", ...FIELDS })));
  });
});

test.each(["oldest", "newest"])("the %s winston writes a record at its own level", async (age) => {
  const source = `${WRITE} import winston from "winston";
    await write(interop.winstonHandler(winston.createLogger({ transports: [new winston.transports.Console()] })));`;
  const records = parseLines(await runWithPeers({ winston: `frameworks-${age}/node_modules/winston` }, source));
  expect(records).toMatchObject([{ level: "warn", message: "slow", ...FIELDS }]);
});
