import { beginInterval, Logger, msg, privacy, withLogger } from "logvine";
import { captureConsole } from "logvine/interop";
import { captureLogs } from "logvine/testing";
import { describe, expect, test, vi } from "vitest";
import { HARMLESS_FIELDS, HARMLESS_TEXTS } from "../support/harmless.js";
import { fieldsOf, record, written } from "../support/record.js";

const S = "Zq7Planted9x";
const pad = (length: number) => S.padEnd(length, "A");
const failure = (message: string, fields = {}) => Object.assign(new Error(message), fields);

// What stands between « and » is the secret.
const TEXTS = [
  ...[
    S,
    `p@ss#${S}`,
    `p@ss/${S}`,
    `#${S}`,
    `/${S}`,
    `2024#${S}`,
    `12/${S}`,
    `${S}<x`,
    `${S} x`,
    `a"${S}`,
    `a:b?${S}`,
  ].map((password) => `cannot reach postgres://app:«${password}»@db/shop now`),
  `redis://:«${S}»@cache,amqp://a:«${S}»@mq:5672/?from=a@b`,
  `smtp://me@example.com:«${S}»@mail`,
  `https://«${pad(32)}»@errors.example.com/1 https://«${S}»:@api.example.com`,
  `/reset?token=«${S}»&page=2#access_token=«${S}»`,
  `/cb?state=1&code=«${S}»&user[password]=«${S}»&X-Amz-Signature=«${S}»`,
  `/go?to=%2Fa%3Ftoken%3D«${S}»%26b%3D1`,
  `/login?password=«a%26${S}»&api%5Fkey=«${S}»&user%5Bpassword%5D=«a%20${S}»&page=2`,
  `/go?to=https%3A%2F%2Fapp%3A«${S}»%40db%2Fshop&filter=%7B%22secret%22%3A%22«${S}»%22%7D`,
  `{"dsn":"postgres:\\/\\/app:«${S}»@db\\/shop"}`,
  `<wsse:Password>«${S}»</wsse:Password><auth><enabled>true</enabled></auth>`,
  `<pre>{&quot;password&quot;:&quot;«${S}»&quot;}</pre>`,
  `{"body":"{\\u0022token\\u0022:\\u0022«${S}»\\u0022}"}`,
  `sqlserver://db:1433;user=a@b;password=«${S} x»;database=shop`,
  `Server=db;Pwd=«{${S};x}»;AccountKey=«${S}==»`,
  `host=db password=«${S}» dbname=shop`,
  `PGPASSWORD='«${S} x»' psql`,
  `password = "«${S}»"`,
  "password: «swordfish»",
  `login failed, token: «${S}», user: a`,
  `Authorization: Basic «${S}»\r\nCookie: «a=${S}; b=2»\r\nX-Api-Key: «${S}»\r\nAccept: */*`,
  `Authorization: «Digest username="a", response="${S}"»`,
  `sent Bearer «12|${S}».`,
  `deploy --token «${S}» --password=«${S}» --verbose`,
  `curl -u me:«${S}» https://example.com`,
  `mysql -u root -p«${S}» shop`,
  `{"user":"a","password":"«a\\"${S}»","pin":«1234»,"credentials":«{"a":["${S}"]}»}`,
  JSON.stringify({ body: JSON.stringify({ secret: `«${S}»`, a: 1 }) }),
  `[{"name":"password","value":"«${S}»"}]`,
  `{ apiKey: '«${S}»', 'token' => '«${S}»' }`,
  JSON.stringify(
    [
      { input: `«${S}»`, path: ["user", "password"] },
      { path: ["name"], input: "a" },
    ],
    null,
    2,
  ),
  `got invalid value "«${S}»" at "input.password"`,
  `[["authorization","«${S}»"],["--token","«${S}»"]]`,
  `<input name="password" value="«${S}»">`,
  `Content-Disposition: form-data; name="password"\r\n\r\n«${S}»\r\n`,
  `the password is «${S}». Incorrect API key provided: «${S}»`,
  `app:«${S}»@tcp(db:3306)/shop`,
  `<login><password>«${S}»</password></login>`,
  `ALTER USER a PASSWORD '«it''s ${S}»'`,
  `Path \`password\` (\`«${S}»\`, length 9) is too short`,
  ...["ghp_", "github_pat_", "glpat-", "sk_live_", "whsec_", "xoxb-1-", "AIza", "sk-proj-", "npm_"].map(
    (prefix) => `used «${prefix}${pad(36)}».`,
  ),
  "id «AKIAIOSFODNN7EXAMPLE»",
  "got «eyJhbGciOiJub25lIn0.eyJzdWIiOiIxIn0.c2ln», ok",
  `https://hooks.slack.com/services/«T0/B0/${S}»`,
  `-----BEGIN RSA PRIVATE KEY-----«\nProc-Type: 4\n${pad(64)}\n»-----END RSA PRIVATE KEY-----`,
  `Key (email)=(«${S}») already exists.`,
  `Duplicate entry '«${S}»' for key 'email'`,
];

describe("in text", () => {
  test.each(TEXTS)("only the secret goes from %j, in a message, a value and a key", (sample) => {
    const [text, shown] = [sample.replace(/[«»]/g, ""), sample.replace(/«.*?»/gs, "<secret>")];
    const [inMessage, inValue, inKey] = captureLogs((log) => {
      log.info(text);
      log.info("", { a: [{ b: text }] });
      log.info("", { [text]: true });
    });
    expect([inMessage.message, inValue.metadata.a[0].b, ...Object.keys(inKey.metadata)]).toEqual([shown, shown, shown]);
    expect(written({ shown }).shown).toBe(shown);
    expect(written({ text }, { privacy: { detect: false } }).text).toBe(text);
  });

  test.each(TEXTS.filter((text) => text.includes(S)))("%j leaves an error and its stack", (sample) => {
    const text = sample.replace(/[«»]/g, "");
    const inStack = failure("no", { stack: `${new Error("no").stack}\nCaused by: ${text}` });
    for (const error of [new Error(text), inStack]) expect(JSON.stringify(written({ error }))).not.toContain(S);
  });

  test.each(HARMLESS_TEXTS)("%j stays as it is", (text) => {
    expect(written({ text }).text).toBe(text);
  });

  test("a name at the end of a message names the text that is given after it", () => {
    const output = record();
    Logger.current.info("password:", S);
    Logger.current.info("retrying with token=%s", S);
    Logger.current.info("invalid token:", "expired");
    Logger.current.info("user:", "ada");
    expect(output.records.map((one) => one.value)).toEqual(["<secret>", "<secret>", "expired", "ada"]);
  });

  test("a credential that a limit cuts in two is not shown in part", () => {
    for (const text of [
      `to postgres://app:${"Q".repeat(40)}@db`,
      `key ghp_${"Q".repeat(40)}`,
      `{"token":"${"Q".repeat(40)}"}`,
    ]) {
      for (let string = 5; string < 50; string++)
        expect(written({ text }, { limits: { string } }).text).not.toContain("Q");
    }
  });
});

describe("by name", () => {
  test.each(
    "db_pass SMTP_PASS connect.sid auth authHeader tokens creds connectionString privateKeyPem SecretString masterKey otp cvv SECRET_KEY_BASE STRIPE_KEY LOG_HASH_KEY recoveryCodes Ocp-Apim-Subscription-Key".split(
      " ",
    ),
  )("%s is a credential, unless detection is off", (name) => {
    expect(written({ [name]: "x" })).toEqual({ [name]: "<secret>" });
    expect(written({ [name]: "x" }, { privacy: { detect: false } })).toEqual({ [name]: "x" });
  });

  test.each(HARMLESS_FIELDS)("%j stays as it is", (fields) => {
    expect(written(fields)).toEqual(fields);
  });

  test.each<(value: string) => unknown>([
    (value) => ["Host", "shop.test", "Authorization", value],
    (value) => [
      ["x-api-key", value],
      ["accept", "*/*"],
    ],
    (value) => ["deploy", "--token", value, "--verbose"],
    (value) => ["AUTH", value],
    (value) => [{ name: "password", value }],
    (value) => ({ Key: "DB_PASSWORD", Value: value }),
    (value) => ({ path: ["user", "password"], input: value, code: "too_small" }),
    (value) => ({ instancePath: "/password", data: value }),
  ])("a value beside its name is masked: %s", (make) => {
    expect(written({ a: make(S) }).a).toEqual(make("<secret>"));
  });
});

describe("copies", () => {
  test("are masked in the message, the scope, keys, numbers and the error, whichever holds the credential", () => {
    const output = record();
    withLogger({ note: `was ${S}` }, (log) => {
      log.info(`tried ${S}`, { password: S, seen: { [S]: 1 }, error: new Error(`bad ${S}`) });
      log.info(msg`tried ${S}`, { url: `postgres://a:${S}@db` });
      log.info(`tried ${S}`, { a: privacy.secret(S) });
      log.with({ headers: { authorization: `Bearer ${S}` } }).info(`tried ${S}`);
      log.info("encoded", { token: `${S}/é`, link: `/a/${encodeURIComponent(`${S}/é`)}`, note: 1 });
      log.info("pin", { pin: 12345678, typed: 12345678, note: 1 });
      expect(output.text).not.toMatch(/Planted|12345678/);
      log.info("another record");
    });
    expect(output.records[0]).toMatchObject({
      message: "tried <secret>",
      note: "was <secret>",
      error: { message: "bad <secret>" },
    });
    expect(output.last.note).toBe(`was ${S}`);
  });

  test("of fewer than eight characters, or of a user's name, are left", () => {
    const fields = { password: "shop123", db: "shop123", credentials: { username: "shop_admin" }, user: "shop_admin" };
    expect(written(fields)).toMatchObject({ db: "shop123", user: "shop_admin" });
  });

  test("that logvine makes obey the policy", () => {
    const printed = vi.spyOn(console, "error").mockImplementation(() => {});
    const output = record({
      onError: undefined,
      privacy: { rules: [{ keys: ["error.message", "iban"], as: "private" }] },
    });
    const error = new Error(S);
    Logger.current.error(msg`failed: ${error}`);
    beginInterval("work").point(msg`paid by ${{ iban: S }}` as never);
    Logger.current.info("lazy", () => {
      throw error;
    });
    const restore = captureConsole();
    console.warn("failed:", error);
    restore();
    expect(printed.mock.calls).toEqual([["logvine: failure in lazy metadata: <private>"]]);
    expect(output.messages).toEqual([
      "failed: Error: <private>",
      "work started",
      'paid by {"iban":"<private>"}',
      "lazy",
      "failed: Error: <private>",
    ]);
    expect(output.text).not.toContain(S);
  });
});

test("a rule or a public mark overrides detection, and a public container does not", () => {
  const url = `postgres://app:${S}@db`;
  const output = record({ privacy: { rules: [{ keys: ["shown"], as: "public" }] } });
  Logger.current.info(msg`token=${privacy.public(S)}`, {
    shown: [url],
    a: privacy.public(url),
    b: privacy.public({ url }),
  });
  expect(output.last.message).toBe(`token=${S}`);
  expect(fieldsOf(output.last)).toEqual({ shown: [url], a: url, b: { url: "postgres://app:<secret>@db" } });
});

test("a database's error keeps its statement and code, and the record keeps the ids that were bound", () => {
  const id = "0b7e3c1a-52f4";
  const sql = `insert into t (a, b) values ('${S}', 'it''s') limit 10`;
  const error = failure(`${sql} - Table 'shop.t' doesn't exist`, {
    code: "ER_NO_SUCH_TABLE",
    sql,
    parameters: [id],
    hint: `near ${id}`,
  });
  const statement = "insert into t (a, b) values ('<secret>', '<secret>') limit 10";
  expect(written({ id, error })).toMatchObject({
    id,
    error: {
      message: `${statement} - Table 'shop.t' doesn't exist`,
      code: "ER_NO_SUCH_TABLE",
      sql: statement,
      parameters: "<secret>",
      hint: "near <secret>",
    },
  });
});

test.each(["\\", "\\\\", "'", "\\'", ""])(
  "a statement's open literal that ends in %j is masked to its end",
  (ending) => {
    const sql = `select 1 from t where a = '${"not in the usual folder ".repeat(40)}${ending}`;
    expect(written({ error: failure("lost", { sql }) }).error.sql).toMatch(/^select 1 from t where a = '<secret>'?$/);
  },
);
