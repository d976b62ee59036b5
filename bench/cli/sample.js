// The log of a small shop under load, the same on every run: requests with intervals, some slow and some failing.
import { closeSync, openSync, writeSync } from "node:fs";

const ROUTES = [
  ["GET", "/products/:id", ["load product", "render"]],
  ["GET", "/products/:id", ["load product", "render"]],
  ["GET", "/cart", ["load cart"]],
  ["POST", "/checkout", ["load cart", "charge card", "send receipt"]],
];
const TYPICAL_MILLISECONDS = { "load product": 6, render: 9, "load cart": 14, "charge card": 90, "send receipt": 25 };
const DECLINED = {
  type: "GatewayError",
  message: "the card gateway timed out",
  stack:
    "GatewayError: the card gateway timed out\n    at charge (src/payments.js:41:11)\n    at async checkout (src/server.js:27:5)",
  code: "E_GATEWAY",
};

function randomSource() {
  let state = 20261220;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

function* request(start, random, failureRate) {
  const hex = (length) => Array.from({ length }, () => Math.floor(random() * 16).toString(16)).join("");
  const [method, route, steps] = ROUTES[Math.floor(random() * ROUTES.length)];
  const path = route.replace(":id", 1 + Math.floor(random() * 900));
  const scope = { "request.id": hex(12), "http.request.method": method, "url.path": path };
  const user = { id: 1 + Math.floor(random() * 1000), plan: random() < 0.2 ? "pro" : "free" };
  let time = start;
  let error;
  const record = (level, message, source, fields) => ({ time, level, message, source, ...scope, ...fields });
  const ending = (since) => ({ duration_ms: +(time - since).toFixed(3), outcome: error ? "error" : "ok", error });

  yield record("info", "signed in", "auth", { user });
  for (const name of steps) {
    time += 1 + random();
    const [begun, interval] = [time, { "interval.id": hex(8), "interval.name": name }];
    const length = TYPICAL_MILLISECONDS[name] * (0.5 + random() + (random() < 0.03 ? 4 : 0));
    if (name.startsWith("load")) {
      const query = { "interval.id": hex(8), "interval.name": "query", "interval.parent_id": interval["interval.id"] };
      time += length * 0.7;
      const fields = { ...query, "interval.phase": "end", rows: 1 + Math.floor(random() * 5) };
      yield record("debug", "query completed", "db", { ...fields, ...ending(begun + length * 0.1) });
    } else if (name === "charge card" && random() < failureRate) {
      time += length;
      yield record("warning", "retrying", "payments", { ...interval, attempt: 2 });
      error = DECLINED;
    }
    time += name.startsWith("load") ? length * 0.3 : length;
    const fields = { ...interval, "interval.phase": "end", ...ending(begun) };
    yield record(error ? "error" : "info", `${name} completed`, "shop", fields);
    if (error) break;
  }
  time += 1;
  const reply = { "http.route": route, "http.response.status_code": error ? 502 : 200, ...ending(start) };
  yield record(error ? "error" : "info", "request completed", "http", reply);
}

export const asLogvine = (record) => ({ ...record, time: new Date(record.time).toISOString() });

const PINO_LEVELS = { debug: 20, info: 30, warning: 40, error: 50 };

export function asPino({ time, level, message, error, ...fields }) {
  return { level: PINO_LEVELS[level], time: Math.floor(time), ...fields, err: error, msg: message };
}

export function writeSample(path, lines, dialect = asLogvine) {
  const descriptor = openSync(path, "w");
  const random = randomSource();
  let time = Date.UTC(2026, 11, 20, 10);
  for (let written = 0; written < lines; ) {
    const phase = written / 16_000;
    const incident = Math.floor(phase * 2) % 13 === 8;
    time += random() * (170 + 80 * Math.sin(phase));
    const records = [...request(time, random, incident ? 0.8 : 0.02)].slice(0, lines - written);
    writeSync(descriptor, records.map((record) => `${JSON.stringify(dialect(record))}\n`).join(""));
    written += records.length;
  }
  closeSync(descriptor);
}
