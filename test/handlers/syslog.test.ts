import { createSocket } from "node:dgram";
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { flush, Logger } from "logvine";
import { journaldHandler } from "logvine/journald";
import { syslogHandler } from "logvine/syslog";
import { captureLogs, checkHandler } from "logvine/testing";
import { expect, onTestFinished, test } from "vitest";
import { syslogMessage } from "../../src/formats/syslog.js";
import { runScript } from "../support/child.js";
import { restartable, tcpReceiver, whenQuiet } from "../support/receivers.js";
import { record } from "../support/record.js";

async function udpReceiver() {
  const frames: string[] = [];
  const socket = createSocket("udp4", (bytes) => frames.push(String(bytes)));
  await once(socket.bind(0, "127.0.0.1"), "listening");
  onTestFinished(() => void socket.close());
  return { port: socket.address().port, frames };
}

const receivers = [
  ["udp", udpReceiver],
  ["tcp", tcpReceiver],
] as const;

test.each(receivers)("syslog over %s keeps every rule", async (protocol, listen) => {
  await checkHandler(async () => {
    const { port, frames } = await listen();
    return { handler: syslogHandler({ protocol, port }), read: () => whenQuiet(() => frames) };
  });
});

test.each(receivers)(
  "over %s a script's last record is sent, and the socket holds nothing open",
  async (protocol, listen) => {
    const { port, frames } = await listen();
    const result = await runScript(`import { syslogHandler } from "logvine/syslog";
    configure({ label: "my shop", handler: syslogHandler({ protocol: "${protocol}", port: ${port}, facility: "local0", hostname: "web1" }) });
    Logger.for("db").warning("héllo", { "a b": 'x"]\\\\', "a=b": [1] });`);
    expect(result).toMatchObject({ status: 0, stderr: "" });
    await expect
      .poll(() => frames[0]?.replace(/ \S+Z web1 my_shop \d+/, ""))
      .toBe('<132>1 db [logvine@32473 a_b="x\\"\\]\\\\" a_b_2="[1\\]"] héllo');
  },
);

test("TCP reconnects, and what was logged while the receiver was down arrives", async () => {
  const { port, frames, kill, restart } = await tcpReceiver();
  const { failures } = record({ handler: syslogHandler({ protocol: "tcp", port }) });
  Logger.current.info("before");
  await expect.poll(() => frames).toHaveLength(1);
  kill();
  await sleep(50);
  Logger.current.info("during");
  await expect.poll(() => failures).toHaveLength(1);
  await restart();
  await flush();
  await expect.poll(() => frames.map((frame) => frame.split(" ").at(-1))).toEqual(["before", "during"]);
});

test("a receiver that accepts and hangs up is reported, and swallows no record in silence", async () => {
  const { port } = await restartable(createServer((socket) => setTimeout(() => socket.destroy(), 5)));
  const handler = syslogHandler({ protocol: "tcp", port, flushTimeoutMs: 500 });
  const { failures } = record({ handler });
  Logger.current.info("test");
  await handler.close();
  expect([handler.dropped, failures[0].message]).toEqual([1, expect.stringContaining("cannot reach syslog")]);
});

test("any record is one message in the grammar of RFC 5424, within its size", () => {
  const text = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.string().map((part) => part.repeat(300)),
  );
  const grammar =
    /^<14>1 \S+ [!-~]{1,255} [!-~]{1,48} 1 [!-~]{1,32} (-|\[a@1( [!#-<>-\\^-~]{1,32}="([^"\\\]]|\\["\\\]])*")+\]) .*$/;
  const property = fc.property(text, fc.dictionary(text, fc.oneof(text, fc.jsonValue())), (message, metadata) => {
    const [event] = captureLogs(() => Logger.for(`s${message}`).info(message, metadata));
    const sender = {
      facility: 1,
      hostname: message,
      appName: message,
      processId: 1,
      structuredDataId: "a@1",
      maxBytes: 2048,
    };
    const line = syslogMessage(event, sender);
    expect(line).toMatch(grammar);
    expect(Buffer.byteLength(line)).toBeLessThanOrEqual(2048);
  });
  fc.assert(property);
});

test("options that contradict each other, or are unknown, are refused", () => {
  expect(() => syslogHandler({ protocol: "tcp", tls: {} })).toThrow('"tls" in syslogHandler() has no effect');
  expect(() => journaldHandler({ socket: "x" })).toThrow('unknown option "socket" in journaldHandler()');
});

test("without native entries, a priority prefix goes only to a stdout that is the journal", async () => {
  const run = (stream: string) =>
    runScript(`import { fstatSync } from "node:fs"; import { journaldHandler } from "logvine/journald";
      const { dev, ino } = fstatSync(1, { bigint: true });
      process.env.JOURNAL_STREAM = ${stream};
      configure({ handler: journaldHandler({ native: false }) });
      log.warning("a\\n<0>b", { c: 1 });`);
  expect((await run('dev + ":" + ino')).stdout).toBe("<4>WARNING a\\n<0>b c=1\n");
  expect((await run('"1:2"')).stdout).toMatch(/^{"time"/);
});
