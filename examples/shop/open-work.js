// A request that hangs and one that blocks the loop, as watchWork() and openWork() show them.
import { once } from "node:events";
import { createServer, get } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { Logger, measure, openWork } from "logvine";
import { withRequestLogger } from "logvine/http";
import { watchWork } from "logvine/process";

function renderInvoices() {
  for (const end = Date.now() + 500; Date.now() < end; );
}

function answer(request, response) {
  if (request.url === "/invoices") return response.end(renderInvoices());
  const waitForLock = () => new Promise(() => Logger.current.debug("waiting for the lock", { table: "stock" }));
  return measure("reserve stock", waitForLock, { level: "debug" });
}

function print(trees, indent = "") {
  for (const { name, ageMs, lastMessage = "", children } of trees) {
    console.log(`${(indent + name).padEnd(20)} ${ageMs} ms  ${lastMessage}`);
    print(children, `${indent}  `);
  }
}

export async function showOpenWork() {
  const stop = watchWork({ stuckMs: 1000, blockedMs: 200 });
  const server = createServer(withRequestLogger(answer, { tailSampling: true })).listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  get(`${url}/orders/44`).on("error", () => {});
  await sleep(100);
  await fetch(`${url}/invoices`);
  await sleep(700);
  console.log("\nWhat is open now:\n");
  print(openWork());
  console.log("\nAnd what becomes of it when the shop closes:\n");
  server.close();
  server.closeAllConnections();
  stop();
}
