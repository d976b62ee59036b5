import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { Logger, privacy, withLogger } from "logvine";
import { charge } from "./payments.js";
import { inSpan } from "./tracing.js";

async function checkout(request, response) {
  try {
    const order = await json(request);
    await withLogger({ order: order.id }, async () => {
      await charge(order);
      Logger.current.info("order placed", { email: privacy.hash(order.email) });
    });
  } catch (error) {
    // The order's scope has ended, and the record still says which order failed.
    Logger.current.error("checkout failed", error);
    response.statusCode = 402;
  }
  response.end();
}

export const server = createServer((request, response) =>
  withLogger({ "request.id": randomUUID().slice(0, 8) }, () =>
    inSpan("POST /checkout", () => checkout(request, response)),
  ),
);
