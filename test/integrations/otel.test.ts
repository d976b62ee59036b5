import { setTimeout as sleep } from "node:timers/promises";
import { context, INVALID_SPAN_CONTEXT, propagation, trace } from "@opentelemetry/api";
import { Logger, privacy, withLogger } from "logvine";
import { otelProvider } from "logvine/otel";
import { expect, test } from "vitest";
import { record, written } from "../support/record.js";
import { serve } from "../support/server.js";
import { startTracing } from "../support/tracing.js";

test("1,000 interleaved requests each log their own fields and their own span's ids", async () => {
  const { tracer, spans } = startTracing();
  const output = record();
  const database = Logger.for("db");
  const inSpan = (name: string, id: string, run: () => Promise<void>) =>
    tracer.startActiveSpan(`${name} ${id}`, (span) => run().finally(() => span.end()));
  let open = 0;
  let mostOpen = 0;
  const url = await serve((request, response) => {
    const id = request.url?.slice(1) as string;
    mostOpen = Math.max(mostOpen, ++open);
    withLogger({ id, email: privacy.private(`${id}@example.com`) }, () =>
      inSpan("request", id, async () => {
        Logger.current.info(`request ${id}`);
        await sleep(20 + (Number(id) % 17));
        await withLogger({ order: `o${id}` }, () =>
          inSpan("query", id, () => sleep(Number(id) % 5).then(() => database.info(`query ${id}`))),
        );
        Logger.current.info(`request ${id}`);
        open--;
        response.end();
      }),
    );
  });
  const client = async (first: number) => {
    for (let id = first; id < 1000; id += 200) await (await fetch(`${url}/${id}`)).text();
  };
  await Promise.all(Array.from({ length: 200 }, (_, first) => client(first)));

  const exported = new Map(spans().map((span) => [span.name, span.spanContext()]));
  expect([output.lines.length, exported.size, mostOpen > 10]).toEqual([3000, 2000, true]);
  for (const { time: _, level: __, message, ...fields } of output.records) {
    const [name, id] = message.split(" ");
    const { traceId, spanId } = exported.get(message);
    const own = name === "query" ? { source: "db", order: `o${id}` } : {};
    expect(fields).toEqual({ id, email: "<private>", trace_id: traceId, span_id: spanId, trace_flags: "01", ...own });
  }
});

const ids = { traceId: "4bf92f3577b34da6a3ce929d0e0e4736", spanId: "00f067aa0ba902b7" };
const expected = { trace_id: ids.traceId, span_id: ids.spanId };

test.each([
  ["a sampled span", { ...ids, traceFlags: 1 }, { ...expected, trace_flags: "01" }],
  ["an unsampled span", { ...ids, traceFlags: 0 }, { ...expected, trace_flags: "00" }],
  ["upper-case ids", { ...ids, traceId: ids.traceId.toUpperCase(), traceFlags: 3 }, { ...expected, trace_flags: "03" }],
  ["the invalid span", INVALID_SPAN_CONTEXT, {}],
  ["a malformed id", { ...ids, spanId: "xyz", traceFlags: 1 }, {}],
  ["no span", undefined, {}],
])("both providers give the same answer for %s, even when all else is private", (_, span, fields) => {
  startTracing();
  context.with(span ? trace.setSpanContext(context.active(), span) : context.active(), () => {
    for (const privacy of [{}, { unmarked: "private" }]) {
      expect(written({}, { privacy })).toEqual(fields);
      expect(written({}, { privacy, traceContext: false, providers: [otelProvider()] })).toEqual(fields);
      expect(written({}, { privacy, providers: [otelProvider()] })).toEqual(fields);
    }
    expect(written({}, { traceContext: false })).toEqual({});
  });
});

test("only the chosen baggage entries are logged", () => {
  startTracing();
  const baggage = propagation.createBaggage({ tenant: { value: "acme" }, other: { value: "x" } });
  context.with(propagation.setBaggage(context.active(), baggage), () => {
    expect(written({}, { providers: [otelProvider({ baggage: ["tenant", "absent"] })] })).toEqual({ tenant: "acme" });
  });
});

test("a bound callback keeps the span that it was bound in, which beats a scope's trace id", () => {
  const { tracer } = startTracing();
  const output = record();
  const log = Logger.current.with({ trace_id: "from the scope" });
  const [bound, span] = tracer.startActiveSpan("a", (span) => [log.bind(() => Logger.current.info("test")), span]);
  tracer.startActiveSpan("b", () => bound());
  expect(output.last).toMatchObject({ trace_id: span.spanContext().traceId, span_id: span.spanContext().spanId });
  expect(output.text.match(/trace_id/g)).toHaveLength(1);
});
