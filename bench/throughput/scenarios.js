/*
 * A scenario's `step` logs through an adapter from `loggers/`, inside a scope of three fields. Every call
 * looks its logger up again. Its other members tell the adapter how to set its logger up.
 */
import { realText } from "./real-text.js";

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

class Order {
  constructor(id) {
    this.id = id;
    this.status = "paid";
    this.total = 129.95;
    this.createdAt = new Date(1_700_000_000_000 + id * 61_001);
    this.tags = ["gift", "repeat", "web"];
  }
}

function tableRow(log, index) {
  log.info("row loaded", {
    row: {
      id: index,
      first_name: "Camille",
      last_name: "Martin",
      city: "Lyon",
      zip: "69002",
      country: "FR",
      tier: "gold",
      active: true,
      verified: false,
      orders: 31,
      spent: 4210.5,
      currency: "EUR",
      locale: "fr-FR",
      referrer: null,
      visits: 412,
      score: 0.87,
      channel: "web",
      plan: "yearly",
      seats: 5,
      year: 2019,
    },
  });
}

const WORDS = "cart order user invoice stock mail job cache search report upload session price coupon parcel".split(
  " ",
);
const word = (number) => WORDS[number % WORDS.length];

// Compiled one by one, so that each has its own literals and object shape, as in a large application.
const callSites = Array.from({ length: 300 }, (_, site) => {
  const fields = `${word(site)}Id${site}: index, ${word(site + 3)}Name${site}: "c_81f2a9", total${site}: 129.95, ok${site}: true`;
  return new Function("log", "index", `log.info("${word(site)} ${word(site >> 4)} step ${site} done", { ${fields} });`);
});

/** One piece of work that writes five lines, like the request above, and succeeds. */
function sampled(log, index) {
  log.sample(() => {
    for (let line = 0; line < 5; line++) {
      log.debug("cart read", { order: index, items: 3 });
      log.debug("stock checked", { order: index, sku: "A-100" });
      log.debug("price worked out", { order: index, total: 129.95 });
      fourFields(log, index);
    }
  });
}

/** Set-ups that only logvine and pino are given. */
const paired = (title, options) => ({
  title,
  step: fourFields,
  loggers: ["logvine", "released", "pino", "pino-string"],
  ...options,
});

export const scenarios = {
  message: { title: "message only", step: (log) => log.info("order accepted") },
  fields: { title: "four fields", step: fourFields },
  span: { title: "four fields in a span", step: fourFields, traced: true },
  request: { title: "a request of five lines", step: request, lines: 5, awaited: true },
  nested: { title: "an order of 20 values, three deep", step: nested },
  error: { title: "an Error with a cause", step: (log) => log.warnError("charge failed", failure) },
  row: paired("a nested row of 20 values", { step: tableRow }),
  instance: paired("a class instance with a Date and a list", {
    step: (log, index) => log.info("order loaded", { order: new Order(index) }),
  }),
  sites: paired("300 call sites", { step: (log, index) => callSites[index % 300](log, index) }),
  text: paired("accented and CJK text", {
    step: (log, index) =>
      log.info("commande acceptée", { order: index, customer: "Zoé Müller", city: "東京都渋谷区", express: true }),
  }),
  tracker: paired("a file beside an error tracker", { tracker: true }),
  ecs: paired("ECS", { layout: "ecs" }),
  "google-cloud": paired("Google Cloud", { layout: "google-cloud" }),
  facade: paired("`pinoFacade`", { facade: true }),
  rules: paired("five key rules", { redact: ["customer", "email", "phone", "card.number", "*.iban"] }),
  patterns: paired("the five ready patterns", { patterns: true }),
  hash: paired("one hashed value", {
    step: (log, index) =>
      log.info("order accepted", { order: index, customer: log.hash(`c_${index}`), total: 129.95, express: true }),
  }),
  tail: paired("tail sampling, three held for one written", { step: sampled, lines: 5 }),
  ...Object.fromEntries(
    Object.entries(realText).map(([name, row]) => [name, paired(row.title, { ...row, real: true })]),
  ),
  "fields-unbuffered": { title: "four fields, unbuffered", step: fourFields, unbuffered: true },
  "request-unbuffered": {
    title: "a request, unbuffered",
    step: request,
    lines: 5,
    awaited: true,
    unbuffered: true,
  },
  dropped: {
    title: "a call below the level",
    step: (log, index) => log.debug("cache miss", { order: index }),
    lines: 0,
  },
};
