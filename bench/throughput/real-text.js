/*
 * What services really log. Every text differs from call to call and is made at run time, by joining or by parsing,
 * so that no logger can know it as a literal. The texts are model-written; the payloads are GitHub's own examples.
 */
import { createRequire } from "node:module";

const POOL = 4096;

let seed = 1;
function random(below) {
  seed = (seed * 48_271) % 2_147_483_647;
  return seed % below;
}
const pick = (choices) => choices[random(choices.length)];
const drawn = (alphabet) => (length) => Array.from({ length }, () => pick(alphabet)).join("");
const hex = drawn("0123456789abcdef");
const token = drawn("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789");
const address = () => `203.0.${random(256)}.${random(256)}`;

/** Values as a parser hands them over, made on first use. There are more than any cache of texts holds. */
function pool(make) {
  let values;
  return (index) => {
    values ??= JSON.parse(JSON.stringify(Array.from({ length: POOL }, make)));
    return values[index % POOL];
  };
}

const GOODS = ["running+shoes", "rain+jacket", "desk+lamp", "coffee+grinder", "keyboard", "camping+stove"];
const agent = () =>
  pick([
    `Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/${120 + random(30)}.0.0.0 Safari/537.36`,
    `Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/${16 + random(3)}.4 Safari/605.1.15`,
    `Mozilla/5.0 (X11; Linux x86_64; rv:${120 + random(20)}.0) Gecko/20100101 Firefox/${120 + random(20)}.0`,
  ]);

const visit = pool(() => ({
  url: `/api/v2/products/search?q=${pick(GOODS)}&page=${random(40)}&sort=price_asc&utm_source=newsletter`,
  ip: address(),
  userAgent: agent(),
  referrer: `https://shop.example.com/catalog/${random(900)}?ref=home&campaign=${hex(8)}`,
}));

const headers = pool(() => ({
  host: "api.example.com",
  "user-agent": agent(),
  accept: "application/json, text/plain, */*",
  "accept-encoding": "gzip, deflate, br",
  "accept-language": pick(["en-US,en;q=0.9", "fr-FR,fr;q=0.9,en;q=0.8", "de-DE,de;q=0.9"]),
  authorization: `Bearer ${token(48)}`,
  "x-forwarded-for": `${address()}, 10.0.${random(256)}.${random(256)}`,
  "x-request-id": `${hex(8)}-${hex(4)}-${hex(4)}-${hex(4)}-${hex(12)}`,
}));

const statement = pool(() => {
  const alias = `t${random(90) + 10}`;
  const columns = ["id", "customer_id", "status", "total", pick(["created_at", "shipped_at", "promo_code"])];
  const selected = columns.map((column) => `"${alias}"."${column}"`).join(", ");
  return `SELECT ${selected} FROM "public"."${pick(["orders", "quotes", "refunds"])}" AS "${alias}" WHERE "${alias}"."customer_id" = $1 AND "${alias}"."status" IN ($2, $3) ORDER BY "${alias}"."id" DESC LIMIT ${random(900) + 100} OFFSET $4`;
});

const SENTENCES = [
  "I ordered the jacket on Monday, and the tracking page still says that it is waiting to be collected.",
  'The courier\'s note read: "left with a neighbour", but nobody on our street has seen a parcel.',
  "Could you tell me whether the discount code applies to items that are already reduced?",
  "We tried again from another browser, with the same result after about thirty seconds.",
  "Shipping to the islands usually takes five to seven working days, and longer around the holidays.",
  "The author of the review says that the lamp flickers when it is dimmed below half.",
  "Steps so far: restarted the app, cleared its cache, and checked the connection on two networks.",
  "Our records show one payment of 129.95 EUR on 4 March at 10:15, and no refund since then.",
  "If the size is wrong, put it back in its box and bring it to any of our shops within a month.",
  "Thank you for your patience while the warehouse looks into what happened to the second item.",
  "The manual is at https://help.example.com/articles/4821?lang=en and covers the older model too.",
  "She would like the invoice to show the company's name and address in place of her own.",
  "Nothing was damaged on the outside, although the glass had a thin crack along one edge.",
  "After the update the basket is empty each time that I come back to the site.\n",
  "A replacement will leave tomorrow morning, and you need not send the first one back.",
  "The key difference between the two plans is how many people can share one account.\n",
];

const prose = pool(() => {
  let text = `Ticket ${random(1e6)}:`;
  while (text.length < 2048) text += ` ${pick(SENTENCES)}`;
  return text.slice(0, 2048);
});

let payloads;
function payload(index) {
  payloads ??= createRequire(import.meta.url)("@octokit/webhooks-examples").flatMap(({ examples }) => examples);
  return payloads[index % payloads.length];
}

function sentence(log, index) {
  log.info(
    `order ${100_000 + index} shipped to warehouse ${index % 97}: carrier=dhl weight=${index % 41}.5kg, attempt ${1 + (index % 3)} of 3, took ${index % 900} ms`,
  );
}

function freshError(log, index) {
  const error = new Error(`upstream answered 503 for order ${index}: retry after ${index % 60} s`);
  log.warnError("charge failed", Object.assign(error, { code: "E_UPSTREAM", status: 503 }));
}

export const realText = {
  sentence: { title: "an interpolated sentence of 85 characters", step: sentence },
  url: {
    title: "a URL, an address, a user agent and a referrer",
    step: (log, index) => log.info("request", visit(index)),
  },
  headers: {
    title: "eight request headers, one a bearer token",
    step: (log, index) => log.info("request", { headers: headers(index) }),
  },
  sql: {
    title: "an ORM's statement of 260 characters",
    step: (log, index) => log.info("query", { sql: statement(index), rows: index % 50 }),
  },
  prose: {
    title: "2 KB of prose",
    step: (log, index) => log.info("ticket updated", { text: prose(index) }),
  },
  webhook: {
    title: "GitHub's webhook payloads",
    step: (log, index) => log.info("webhook received", { payload: payload(index) }),
  },
  "fresh-error": { title: "an Error made for each call", step: freshError },
};
