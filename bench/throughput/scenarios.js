/*
 * A scenario's `step` logs through an adapter from `loggers/`, inside a scope of three fields. Every call
 * looks its logger up again. `target` is throughput against pino with the same options,
 * and `stringTarget` against pino over a string buffer.
 */
const fourFields = (log, index) =>
  log.info("order accepted", { order: index, customer: "c_81f2a9", total: 129.95, express: true });

const failure = Object.assign(new Error("payment declined", { cause: new Error("gateway timed out") }), {
  code: "E_DECLINED",
});

async function request(log, index) {
  await log.scope({ "request.id": `req-${index}`, route: "/checkout" }, async () => {
    log.info("request started");
    await null;
    log.info("cart loaded", { items: 3, total: 129.95 });
    await log.scope({ order: index }, async () => {
      log.info("charging card", { provider: "acme" });
      await null;
      log.info("card charged", { attempts: 1 });
    });
    log.info("request finished", { status: 200 });
  });
}

function nested(log, index) {
  log.info("order accepted", {
    order: {
      id: index,
      status: "paid",
      express: true,
      customer: { id: "c_81f2a9", tier: "gold", since: 2019, address: { city: "Lyon", zip: "69002", country: "FR" } },
      items: [
        { sku: "A-100", quantity: 2, price: 19.95 },
        { sku: "B-220", quantity: 1, price: 90.05 },
      ],
      tags: ["gift", "repeat", "web"],
      total: 129.95,
      coupon: null,
    },
  });
}

export const scenarios = {
  message: { title: "message only", target: 5, stringTarget: 2, step: (log) => log.info("order accepted") },
  fields: { title: "four fields", target: 5, stringTarget: 2, step: fourFields },
  span: { title: "four fields in a span", target: 5, stringTarget: 2, step: fourFields, traced: true },
  request: { title: "a request of five lines", target: 5, stringTarget: 2, step: request, lines: 5, awaited: true },
  nested: { title: "a nested object of 20 values", target: 1.5, step: nested, share: 0.5 },
  error: {
    title: "an Error with a cause",
    target: 1.5,
    step: (log) => log.warnError("charge failed", failure),
    share: 0.2,
  },
  rules: {
    title: "four fields, five key rules",
    target: 3,
    step: fourFields,
    redact: ["customer", "email", "phone", "card.number", "*.iban"],
    loggers: ["logvine", "pino", "pino-string"],
  },
  "fields-unbuffered": {
    title: "four fields, unbuffered",
    target: 1.1,
    step: fourFields,
    unbuffered: true,
    share: 0.3,
  },
  "request-unbuffered": {
    title: "a request, unbuffered",
    target: 1.5,
    step: request,
    lines: 5,
    awaited: true,
    unbuffered: true,
    share: 0.3,
  },
  dropped: {
    title: "a call below the level",
    target: 1 / 1.5,
    step: (log, index) => log.debug("cache miss", { order: index }),
    lines: 0,
    share: 30,
  },
};
