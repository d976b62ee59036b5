import { EventEmitter } from "node:events";
import { Socket } from "node:net";
import { Logger, privacy } from "logvine";
import { describe, expect, test } from "vitest";
import { record, thrownBy, written } from "../support/record.js";

const S = "Zq7Planted9x41Kp";

describe("what only looks like a credential stays", () => {
  test.each([
    "Failed to fetch token: ECONNREFUSED",
    "Failed to get secret: 403 Forbidden",
    "Failed to load credentials: ENOENT: no such file",
    "Failed to reset password: User 42 not found",
    "cannot read private key: /etc/ssl/shop.pem",
    "refreshing token: 2026-03-04T10:00:00Z",
    "could not verify jwt: TokenExpiredError",
    "unsupported auth: v2.1",
    "Missing secret: DB_URL",
    "Refreshing token: user_id=12345",
    "mutation Login($password: String!) { login(password: $password) { id } }",
    "Unexpected token: EOF",
    "signingKey: RSA key detected",
    "[Worker:alice@build-7:9000] lease renewed",
    "listening on akka.tcp://inventoryActorSystem1@node-3:2552",
    "search done\nparams: page=2 sort=asc\nstatus: 200, request r-771",
    "invalid token: [ at column 4, request r-771",
  ])("%j", (text) => {
    expect(written({ text }).text).toBe(text);
  });

  test.each([
    { services: ["auth", "billing-v2"], routes: ["/auth", "/users"], files: ["src/auth", "src/index.ts"] },
    { columns: ["id", "token", "address1"], results: ["pass", "FAIL", "pass", "SKIP"] },
    { env: { PWD: "/srv/shop", OLDPWD: "/home/deploy" }, config: "/srv/shop/app.json" },
    {
      headers: { "access-control-allow-credentials": "true" },
      change: { field: "email", from: "a1@b.c", to: "a2@b.c" },
    },
    { license: { key: "gpl-3.0" }, session: { id: 42 } },
    { tokenExpiresAt: "2026-03-04T10:00:00Z", passwordPolicy: "strict", API_KEY_HEADER_NAME: "x-api-key" },
    { id: 7, method: "POST", url: "https://example.com/hook", headers: {}, status: 503, statusText: "Unavailable" },
  ])("%j", (fields) => {
    expect(written(fields)).toEqual(fields);
  });

  test("a guessed value ends with its line", () => {
    expect(written({ text: `password="${S}\nstatus: 200` }).text).toBe('password="<secret>\nstatus: 200');
  });

  test("a plain word under a credential's name is masked there alone, and a copy only as a whole word", () => {
    const fields = { dsn: "postgres://app:postgres@db", file: "node_modules/postgres/a.js", password: "required" };
    expect(written({ ...fields, email: "required", token: "hunter2024", pun: "bughunter2024s" })).toEqual({
      dsn: "postgres://app:<secret>@db",
      file: fields.file,
      password: "<secret>",
      email: "required",
      token: "<secret>",
      pun: "bughunter2024s",
    });
  });
});

describe("on weak evidence, what could be a credential is masked", () => {
  test.each<(value: string) => object>([
    (value) => ({ JWT_SECRET_PROD: value, API_KEY_OPENAI: value, passwordNew: value, api_key_hash: value }),
    (value) => ({ AZURE_STORAGE_KEY: value }),
    (value) => ({ field: "password", from: value, to: value }),
    (value) => ({ Name: "/prod/db/url", Type: "SecureString", Value: value }),
    (value) => ({ GH_PAT: value }),
    (value) => ({ sessionID: value }),
    (value) => ({ users: [{ name: "ci", keyData: value }] }),
    (value) => ({ command: ["redis-server", "--requirepass", value] }),
    (value) => ({ stripe: { key: value } }),
    (value) => ({ kty: "EC", crv: "P-256", d: value }),
    (value) => ({ grant_type: "authorization_code", code: value }),
    (value) => ({ path: `/bot${value === S ? `1234567890:${S}` : value}/getMe` }),
  ])("%s", (make) => {
    expect(written(make(S))).toEqual(make("<secret>"));
  });

  test.each([
    { session: { keys: [S] } },
    { type: "userPassword", values: [S] },
    { kind: "Secret", data: { DATABASE_URL: S } },
    { OTEL_EXPORTER_OTLP_HEADERS: `x-team=${S}` },
  ])("%j", (fields) => {
    expect(JSON.stringify(written(fields))).not.toContain(S);
  });

  test("a URL that is known to be one loses its key and its code, however plain", () => {
    const url = new URL("https://example.com/a?key=swordfish&page=2&code=x");
    expect(written({ url }).url).toBe("https://example.com/a?key=<secret>&page=2&code=<secret>");
  });

  test("values beside a statement are masked only where it names a credential", () => {
    const parameters = ["ada@example.com", "violet"];
    const output = record();
    Logger.current.info("query", { query: "insert into people (email, password) values ($1, $2)", parameters });
    Logger.current.info("update people set api_token = $2 where email = $1", { parameters });
    Logger.current.info("query", { query: "insert into people (email, colour) values ($1, $2)", parameters });
    expect(output.records.map((one) => one.parameters)).toEqual(["<secret>", "<secret>", parameters]);
  });

  test("JSON.parse's excerpt leaves a stack that was read before the message changed", () => {
    const error = thrownBy(() => JSON.parse("CANARY9x7"));
    expect(error.stack).toContain("CANARY9x7");
    error.message = `reading config: ${error.message}`;
    expect(JSON.stringify(written({ error, text: `${error.message} in a.json` }))).not.toContain("CANARY");
  });
});

describe("an object is summarised only for the machinery that it holds", () => {
  class Player {
    id = 7;
    query() {}
    disconnect() {}
  }
  class PrizePool extends EventEmitter {
    total = 900;
    close() {}
  }
  class Email {
    rawHeaders = ["From", "ada"];
  }

  test("and not for the names of its class and methods", () => {
    expect(written({ a: new Player(), b: new PrizePool(), c: new Email() })).toMatchObject({
      a: { id: 7 },
      b: { total: 900 },
      c: { rawHeaders: ["From", "ada"] },
    });
  });

  test("and a public mark overrides that", () => {
    const player = Object.assign(new Player(), { link: new Socket() });
    expect(written({ a: player, b: privacy.public(player) })).toEqual({
      a: "<Player>",
      b: { id: 7, link: "<Socket>" },
    });
  });

  test("an error keeps its own fields, and names the request that it has lost", () => {
    const request = { method: "POST", url: "https://example.com/orders?k=1", headers: { "x-team": S } };
    const { error } = written({ error: Object.assign(new Error("rejected"), { orderId: 7, request }) });
    expect(error).toMatchObject({ orderId: 7, url: "https://example.com/orders", "<omitted>": "request" });
    expect(JSON.stringify(error)).not.toContain(S);
  });
});
