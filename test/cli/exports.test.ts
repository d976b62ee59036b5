import { describe, expect, test } from "vitest";
import { command } from "./in-process.js";
import { at, folderWith, line, many, messagesOf } from "./support.js";

const json = JSON.stringify;
const RECORDS = [
  { time: at(0), level: "info", message: "ready" },
  { time: at(1000), level: "error", message: "charge failed" },
];
const items = (wrap) => RECORDS.map((record) => wrap({ ...record, ms: Date.parse(record.time), text: json(record) }));
const lines = (wrap) =>
  `${items(wrap)
    .map((item) => json(item))
    .join("\n")}\n`;
const quoted = (text: string) => `"${text.replaceAll('"', '""')}"`;
const csv = (header: string, row) => `${[header, ...items(row)].join("\r\n")}\r\n`;

/** Each holds the two records. With `true`, both are of the request r1. */
const EXPORTS = {
  Fly: [lines(({ text, time }) => ({ level: "info", instance: "1a", message: text, timestamp: time }))],
  "Fly, around logfmt": [
    lines(({ level, message, time }) => ({
      level: "info",
      message: `level=${level} msg=${json(message)}`,
      timestamp: time,
    })),
  ],
  "Fly's shipper": [
    lines(({ text, time }) => ({ fly: { region: "ams" }, log: { level: "info" }, message: text, timestamp: time })),
  ],
  "Vercel's drain": [
    lines(({ text, ms }) => ({ id: "1", timestamp: ms, level: "info", message: text, requestId: "r1" })),
    true,
  ],
  "Vercel's download": [
    json(items(({ ms, level, message }) => ({ timestampInMs: ms, requestId: "r1", level, message }))),
    true,
  ],
  Railway: [json(items(({ time, level, message }) => ({ message, attributes: { level }, timestamp: time })))],
  Render: [
    json({
      hasMore: false,
      logs: items(({ time, level, message }) => ({
        labels: [{ name: "level", value: level }],
        message,
        timestamp: time,
      })),
    }),
  ],
  Loki: [
    json({
      status: "success",
      data: { result: items(({ ms, text }) => ({ stream: {}, values: [[`${ms}000000`, text]] })).reverse() },
    }),
  ],
  "Loki's labels": [
    json({
      streams: items(({ ms, level, message }) => ({
        stream: { detected_level: level },
        values: [[`${ms}000000`, message]],
      })),
    }),
  ],
  Datadog: [
    json({
      data: items(({ time, level, message }) => ({
        type: "log",
        attributes: { status: level, timestamp: time, message, attributes: { request_id: "r1" } },
      })),
    }),
    true,
  ],
  Elasticsearch: [json({ took: 3, hits: { hits: RECORDS.map((_source) => ({ _id: "1", _source })) } }, null, 2)],
  Splunk: [lines(({ text, time }) => ({ preview: false, result: { _time: time, message: text } }))],
  "Splunk's raw line": [lines(({ text, time }) => ({ preview: false, result: { _time: time, _raw: text } }))],
  Azure: [
    json({
      tables: [
        {
          columns: [{ name: "TimeGenerated" }, { name: "Level" }, { name: "Message" }],
          rows: RECORDS.map(Object.values),
        },
      ],
    }),
  ],
  Supabase: [
    json({
      result: items(({ ms, level, message }) => ({
        event_message: message,
        timestamp: ms * 1000,
        metadata: { level },
      })),
    }),
  ],
  LogTape: [
    lines(({ time, level, message }) => ({
      "@timestamp": time,
      level: level.toUpperCase(),
      message,
      properties: { requestId: "r1" },
    })),
    true,
  ],
  Powertools: [
    lines(({ time, level, message }) => ({
      level: level.toUpperCase(),
      message,
      timestamp: time,
      function_request_id: "r1",
    })),
    true,
  ],
  "winston's metadata": [
    lines(({ time, level, message }) => ({ level, message, metadata: { timestamp: time, correlationId: "r1" } })),
    true,
  ],
  "a level that is an object": [
    lines(({ time, level, message }) => ({ Time: time, Level: { Name: level, No: 20 }, Message: message })),
  ],
  "keys in capitals": [
    lines(({ time, level, message }) => ({ LOG_TIME: time, LOG_LEVEL: level, MSG: message, REQUEST_ID: "r1" })),
    true,
  ],
  "colour in a message": [lines(({ time, level, message }) => ({ time, level, message: `\x1b[32m${message}\x1b[0m` }))],
  "CloudWatch's CSV": [
    csv(
      "timestamp,message",
      ({ ms, time, level, message }) => `${ms},"${time}\tr1\t${level.toUpperCase()}\t${message}\n"`,
    ),
    true,
  ],
  "Datadog's CSV": [csv("Date,Host,Content", ({ time, text }) => `${time},box,${quoted(text)}`)],
  "CSV with semicolons": [
    csv(
      "sep=;\r\nDate;Time;Severity;Message;Request ID",
      ({ time, level, message }) => `20.12.2026;${time.slice(11, 19)};${level};${message};r1`,
    ),
    true,
  ],
  "CSV with tabs, in UTF-16": [
    Buffer.from(
      csv("\ufeffTimeUTC\tstatus\tmessage", ({ time, level, message }) => `${time.slice(0, 19)}\t${level}\t${message}`),
      "utf16le",
    ),
  ],
  "CSV with CR alone": [
    csv('"time","level","message"', ({ time, level, message }) => [time, level, message].map(quoted)).replaceAll(
      "\n",
      "",
    ),
  ],
};

describe.each(Object.entries(EXPORTS))("%s", (_, [input, ofRequest]) => {
  const rows = async (...args) =>
    (await command(args, input)).stdout
      .match(/^\S+ [A-Z]+ +(?:r1 )?\w+(?: \w+)?/gm)
      ?.map((row) => row.replace(/ +/g, " "));
  const both = ["10:00:00.000 INFO ready", "10:00:01.000 ERROR charge failed"];

  test("is read and filtered, with no notice", async () => {
    expect([await rows(), (await command([], input)).stderr]).toEqual([both, ""]);
    for (const filter of ["--level=error", "--where=message=charge failed", "--last=1"])
      expect(await rows(filter)).toEqual([both[1]]);
    for (const filter of ["--trace=r1", "--where=request.id=r1"]) expect(await rows(filter)).toEqual(ofRequest && both);
  });
});

const summaryOf = async (input) => JSON.parse((await command(["stats", "--json"], input)).stdout);

test.each(
  Object.entries({
    "Cloud Run": (status) => ({
      insertId: "1",
      logName: "requests",
      httpRequest: { requestMethod: "POST", requestUrl: "https://a.example/pay?b", status, latency: "0.250s" },
    }),
    "express-winston": (statusCode) => ({
      level: "info",
      message: "HTTP",
      meta: { req: { method: "POST", url: "/pay" }, res: { statusCode }, responseTime: 250 },
    }),
    nginx: (status) => ({ request_method: "POST", request_uri: "/pay", status: String(status), request_time: "0.250" }),
    pino: (status) => ({
      level: 30,
      time: 1.8e12,
      method: "POST",
      path: "/pay",
      status,
      duration: "250ms",
      msg: "done",
    }),
    ECS: (status_code) => ({
      http: { request: { method: "POST" }, response: { status_code } },
      url: { path: "/pay" },
      event: { duration: 25e7 },
    }),
    Cloudflare: (status) => ({
      outcome: "ok",
      logs: [],
      exceptions: [],
      eventTimestamp: 1.8e12,
      wallTime: 250,
      event: { request: { method: "POST", url: "https://a.example/pay" }, response: { status } },
    }),
  }),
)("the requests of %s give routes", async (_, make) => {
  const input = [200, 502].map((status) => json(make(status))).join("\n");
  expect((await summaryOf(input)).routes).toMatchObject([
    { name: "POST /pay", count: 2, errors: 1, duration_ms: { min: 250, max: 250 } },
  ]);
  for (const where of ["duration_ms=250", "url.path=/pay", "http.response.status_code>1"]) {
    expect((await command(["--json", "--where", where], input)).stdout.match(/POST/g)).toHaveLength(2);
  }
});

test("a host's record of a request reads as a response, and counts once beside the program's own", async () => {
  const entry = { insertId: "1", logName: "a", timestamp: at(0), trace: "projects/p/traces/t1" };
  const hosts = json({
    ...entry,
    httpRequest: { requestMethod: "GET", requestUrl: "/a", status: 200, latency: "0.25s" },
  });
  const own = json({
    ...entry,
    jsonPayload: { message: "request completed", "http.request.method": "GET", "url.path": "/a" },
  });
  for (const args of [[], ["tree"]])
    expect((await command(args, hosts)).stdout).toMatch(/GET \/a 200 250 ms|250 ms +GET \/a 200/);
  expect((await summaryOf(`${hosts}\n${own}`)).routes).toMatchObject([{ count: 1 }]);
});

test("a status that a host repeats on each line of a request is one request, and hides no line", async () => {
  const input = lines((record) => ({
    timestampInMs: record.ms,
    level: record.level,
    message: record.message,
    requestId: "r1",
    requestMethod: "GET",
    requestPath: "a.example/b",
    responseStatusCode: 500,
  }));
  expect((await summaryOf(input)).routes).toMatchObject([{ name: "GET /b", count: 1, errors: 1 }]);
  expect((await command(["tree"], input)).stdout).toMatch(/GET \/b 500.*ready.*charge failed/s);
});

test.each([
  ["a tail", (key: string) => key],
  ["Logpush", (key: string) => key[0].toUpperCase() + key.slice(1).replace(/imestamp$/, "imestampMs")],
])("a Worker's logs and exceptions are read from %s", async (_, spell) => {
  const timestamp = Date.parse(at(0));
  const input = json({
    outcome: "exception",
    scriptName: "shop",
    logs: [{ message: ["cart", { n: 1 }], level: "warn", timestamp }],
    exceptions: [{ name: "CardError", message: "declined", timestamp }],
    eventTimestamp: timestamp,
    event: { rayID: "8f3a", request: { url: "https://a.example/pay", method: "POST" }, response: { status: 500 } },
  }).replace(/"(\w\w+)":/g, (_, key) => `"${spell(key)}":`);
  expect((await command([], input)).stdout).toMatch(
    /WARNING +8f3a cart \{"n":1\}\n.*CardError: declined\n.*POST \/pay 500/s,
  );
  expect(JSON.parse((await command(["errors", "--json"], input)).stdout).errors).toMatchObject([
    { error: "CardError: declined", count: 1, request: "8f3a" },
  ]);
});

test("an error is found one level down", async () => {
  const input = json({ level: "error", message: "m", context: { err: { name: "CardError", message: "declined" } } });
  expect((await command(["--where", "error.type=CardError"], input)).stdout).toBe(
    "--:--:--.--- ERROR    m\n    CardError: declined\n",
  );
});

test("fields that only share a name with a request's, a level or a list of records stay fields", async () => {
  const input = [
    {
      message: "moved",
      path: "/tmp/a",
      status: 500,
      duration: 9,
      method: "copy",
      player: { level: 60 },
      job: { status: "error" },
    },
    { message: "batch", items: RECORDS },
  ]
    .map((record) => `${json(record)}\n`)
    .join("");
  expect(await summaryOf(input)).toMatchObject({ records: 2, levels: { info: 2 }, routes: [] });
  expect((await command(["--where", "duration_ms>1"], input)).stdout).toBe("");
});

test("CSV keeps quotes, separators and line ends in a cell, under a title and in Windows-1252", async () => {
  const text = `Logs of the shop\n\ntime;level;message;n\n${at(0)};info;"caf\xe9; ""\x80""\n\nend";1\n;;;\n${at(1)};info;"open`;
  const { stdout, stderr } = await command(["--json"], Buffer.from(text, "latin1"));
  expect(stdout).toBe(`Logs of the shop\n${line(0, 'café; "€"\n\nend', { n: 1 })}${at(1)};info;"open\n`);
  expect(stderr).toMatch(/Windows-1252.*not closed/s);
});

test("-n keeps the header of a long CSV file", async () => {
  const cwd = folderWith({ "a.csv": `time,level,message\n${many(5000, (n) => `${at(n)},info,m${n}\n`)}` });
  expect((await command(["a.csv", "-n", "1", "--json"], "", { cwd })).stdout).toBe(line(4999, "m4999"));
});

test("-n gives the newest of an input that runs newest first, from a file, a pipe and among others", async () => {
  const input = many(3000, (n) => line(2 * (2999 - n), `m${2999 - n}`, { n: n % 100 }));
  const cwd = folderWith({ "a.log": input, "b.log": line(0, "old") + line(5997, "other") });
  const last = async (...args) => messagesOf((await command(["--json", ...args], input, { cwd })).stdout).join(" ");
  for (const name of ["a.log", "-"]) {
    expect(await last(name, "-n", "2")).toBe("m2998 m2999");
    expect(await last(name, "-n", "2", "--where", "n=5", "-C", "1")).toBe("m2893 m2894 m2895 m2993 m2994 m2995");
  }
  expect(await last("a.log", "b.log", "-n", "3")).toBe("m2998 other m2999");
  expect((await command(["a.log", "b.log"], "", { cwd })).stderr).toContain("a.log: it runs newest first");
});

test("a time that cannot be read, and a record that is too deep, are named as the causes", async () => {
  const deep = line(0, "a", { cart: JSON.parse(`${"[".repeat(600)}${"]".repeat(600)}`) });
  expect((await command(["stats"], deep + line(0, "b", { time: "03/04/2026 10:00" }))).stderr).toBe(
    `logvine: took 1 line nested more than 500 deep as text
logvine: standard input: found 1 record with no readable time (time="03/04/2026 10:00")
`,
  );
});

test("a duration in CSV with semicolons may have a decimal comma", async () => {
  const { routes } = await summaryOf(`Time;Method;Path;Status;Duration (ms)\n${at(0)};GET;/a;200;12,5\n`);
  expect(routes).toMatchObject([{ name: "GET /a", duration_ms: { max: 12.5 } }]);
});
