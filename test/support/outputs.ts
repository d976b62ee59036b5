import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ROOT, start } from "./child.js";

export const NODE_26 = join(ROOT, "test/system/runtimes/node_modules/node26/bin/node");
export const BUN = join(ROOT, "test/system/runtimes/node_modules/@oven/bun-linux-x64/bin/bun");

/** A program calls `started()` first. A slow reader begins a moment after that, so that the program finds it full. */
export const STARTED = 'const started = () => process.getBuiltinModule("node:fs").writeFileSync(process.env.FLAG, "");';

const APP = 'ulimit -c 0; "$RUNTIME" "$APP"';
const shell = (command: string, env: object) => start("bash", ["-c", `set -o pipefail; ${command}`], { env }).done;
const SLOW_READER = '(until [ -e "$FLAG" ]; do sleep 0.02; done; sleep 0.2; exec cat)';

/** Ways to run a program, by where its standard output leads. */
export const OUTPUTS = {
  "a slow pipe": (env) => shell(`${APP} | ${SLOW_READER}`, env),
  "a slow pipe that stderr shares": (env) => shell(`${APP} 2>&1 | ${SLOW_READER}`, env),
  "a pipe whose reader quits": (env) => shell(`${APP} | (sleep 0.2; head -c 1 >/dev/null)`, env),
  "a file": async (env) => ({
    ...(await shell(`${APP} >"$APP.out"`, env)),
    stdout: readFileSync(`${env.APP}.out`, "utf8"),
  }),
  "a terminal": (env) => start("script", ["-qec", `stty -onlcr; ${APP}`, "/dev/null"], { env }).done,
  async "a slow socket"(env) {
    const { child, done } = start(env.RUNTIME, [env.APP], { env });
    child.stdout.pause();
    while (!existsSync(env.FLAG) && child.exitCode === null) await sleep(20);
    await sleep(200);
    child.stdout.resume();
    return done;
  },
};

export function runInto(output: keyof typeof OUTPUTS, app: string, runtime = process.execPath) {
  const quiet = { DO_NOT_TRACK: "1", NODE_EXTRA_CA_CERTS: "", NO_COLOR: "1" };
  return OUTPUTS[output]({ ...quiet, RUNTIME: runtime, APP: app, FLAG: `${app}.started`, LOG_FORMAT: "json" });
}
