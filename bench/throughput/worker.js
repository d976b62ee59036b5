// One logger and one scenario, as a forked child: worker.js <logger> <scenario> <file> [bytes a line, for the floor]
// Each message is a number of milliseconds to log for, and 0 ends it.
import { once } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import { scenarios } from "./scenarios.js";

const [name, scenarioName, path, lineBytes = 100] = process.argv.slice(2);
const scenario = scenarios[scenarioName];
const { open } = await import(`./loggers/${name}.js`);
const log = await open({ ...scenario, path, lineBytes: Number(lineBytes) });

const { step } = scenario;
// Between bursts the event loop turns, so that an asynchronous sink has to write and not just queue.
const BURST = scenario.lines === 0 ? 100_000 : 1000 / (scenario.lines ?? 1);

let next = 0;

function burst(from) {
  for (let index = from; index < from + BURST; index++) step(log, index);
}

async function awaitedBurst(from) {
  for (let index = from; index < from + BURST; index++) await step(log, index);
}

async function repeat(milliseconds) {
  let done = 0;
  for (const end = performance.now() + milliseconds; performance.now() < end; done += BURST) {
    await (scenario.awaited ? awaitedBurst(next) : burst(next));
    next += BURST;
    await nextTurn();
  }
  return done;
}

async function takeTurns() {
  // The first call may load the scenario's texts.
  await repeat(1);
  process.send({});
  for (
    let [milliseconds] = await once(process, "message");
    milliseconds > 0;
    [milliseconds] = await once(process, "message")
  ) {
    const start = performance.now();
    const steps = await repeat(milliseconds);
    await log.flush?.();
    process.send({ nanoseconds: ((performance.now() - start) * 1e6) / steps / (scenario.lines || 1) });
  }
  await log.close();
  return { lines: next * (scenario.lines ?? 1), peak: process.resourceUsage().maxRSS * 1024 };
}

async function inSpan(run) {
  const { context, trace } = await import("@opentelemetry/api");
  const { AsyncLocalStorageContextManager } = await import("@opentelemetry/context-async-hooks");
  const { BasicTracerProvider } = await import("@opentelemetry/sdk-trace-base");
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  trace.setGlobalTracerProvider(new BasicTracerProvider());
  return trace.getTracer("bench").startActiveSpan("work", run);
}

const inScope = () => log.scope({ tenant: "acme", "user.id": 48213, region: "eu-west-1" }, takeTurns);
process.send(await (scenario.traced ? inSpan(inScope) : inScope()), () => process.exit());
