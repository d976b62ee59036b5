// Starts the shop on loopback, sends it three orders at once, and shows each span beside its records.
import { once } from "node:events";
import { configure, jsonFormat, multiplex, prettyFormat, shutdown, streamHandler } from "logvine";
import { memoryHandler } from "logvine/testing";
import { showOpenWork } from "./open-work.js";
import { server } from "./server.js";
import { exporter } from "./tracing.js";

const orders = [
  { id: 41, total: 24.5, email: "first@example.com", card: "4242424242424242" },
  { id: 42, total: 980, email: "second@example.com", card: "4000000000000002" },
  { id: 43, total: 12, email: "first@example.com", card: "4242424242424242" },
];

const memory = memoryHandler();
configure({ handler: multiplex(streamHandler({ format: prettyFormat() }), memory) });

console.log("Three orders at once, as a terminal shows them:\n");
await once(server.listen(0, "127.0.0.1"), "listening");
const url = `http://127.0.0.1:${server.address().port}/checkout`;
await Promise.all(orders.map((order) => fetch(url, { method: "POST", body: JSON.stringify(order) })));
server.close();

console.log("\nThe spans that OpenTelemetry exported, each with the records that carry its ids:\n");
const spans = exporter.getFinishedSpans().map((span) => ({ name: span.name, ...span.spanContext() }));
for (const { name, traceId, spanId } of spans.sort((left, right) => left.traceId.localeCompare(right.traceId))) {
  console.log(`span      ${traceId} ${spanId}  ${name}`);
  for (const { metadata, message } of memory.events.filter((event) => event.metadata.span_id === spanId)) {
    console.log(`  record  ${metadata.trace_id} ${metadata.span_id}  ${message}`);
  }
}

console.log(`\nOne of the records, as a pipe or a file gets it:\n\n${jsonFormat()(memory.events[0])}`);
console.log("\nA request that hangs, and one that blocks the event loop:\n");
await showOpenWork();
await shutdown();
