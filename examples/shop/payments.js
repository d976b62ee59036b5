import { setTimeout as sleep } from "node:timers/promises";
import { Logger, privacy } from "logvine";
import { inSpan } from "./tracing.js";

// Written like a library: it takes no logger and knows nothing of requests.
const log = Logger.for("payments");

class PaymentError extends Error {
  name = "PaymentError";
  code = "card_declined";
}

export function charge({ card, total }) {
  return inSpan("charge card", async () => {
    log.info("charging card", { total, card: privacy.private(card), apiKey: "sk_demo_123" });
    await sleep(10);
    if (total > 500) throw new PaymentError("the card was declined", { cause: new RangeError("over the limit") });
  });
}
