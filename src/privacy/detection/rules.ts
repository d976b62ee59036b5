/*
 * What detection finds in a text. Each rule stands alone, under texts that it `masks` between « and », and texts
 * that it `keeps`. A test runs them.
 */
import { userInfoIn } from "../urls.js";
import { followsStatement, readInserted } from "./databases.js";
import { ID, isNoValue, type Likeness, likenessOf, NAME } from "./likeness.js";
import { readNamedValue } from "./named-values.js";
import { STEMS } from "./names.js";
import type { Search } from "./search.js";

export interface Rule {
  /** Between `|`s. They are found in any case, unless the rule is `exact`. A `$` says that no small letter follows. */
  readonly keywords: string;
  readonly exact?: true;
  /**
   * An expression that is tried where a keyword starts, and whose first group, or else whole match, is the value.
   * Or a function that emits the values, and returns where to go on.
   */
  readonly read: RegExp | ((search: Search, keyword: number) => number);
  /** How much like a credential the value has to be. */
  readonly least?: Likeness;
  /** Whether the text is one that the rule is about. */
  readonly when?: (search: Search, keyword: number) => boolean;
  /** The value is data that a message repeats. It may hold the ids by which the record is found, so its copies stay. */
  readonly echo?: true;
}

// A short plain word is prose, as in "bearer authentication", and `realm="…"` is a challenge.
export const BEARER =
  /\b(?:Bearer|bearer|BEARER) {1,8}(?<value>(?![A-Z]?[a-z]{1,19}(?![\w~+/|-]|\.\w)|\w{1,20}=")[\w.~+/|:!*$%-]{5,}[\w~+/-]=*)/;
export const JWT = /(?<![\w-])eyJ[\w-]{4,}\.[\w-]*\.[\w-]*(?:\.[\w-]+\.[\w-]+)?/;
/** `JSON.parse` quotes the text around a mistake, and that text is often a request's body. */
export const JSON_EXCERPT = /token '.{1,2}', \.{0,3}(".{0,48}?")\.{0,3} is not valid JSON/s;

/** A user's name is the credential where it is a token: in a Git remote or a Sentry DSN. */
function readUrlPasswords({ text, emit }: Search): number {
  for (const { start, user, password, end } of userInfoIn(text)) {
    const isToken =
      password === undefined ? user.length > 19 && likenessOf(user) >= ID : /^(?:x|x-oauth-basic|)$/.test(password);
    if (isToken) emit(start, start + user.length);
    else if (password !== undefined && !isNoValue(password)) emit(end - password.length, end);
  }
  return text.length;
}

export const RULES: readonly Rule[] = [
  // masks "/reset?token=«abc»&code=«Zq7x41Kp»&page=2"
  // masks "Server=db;Pwd=«a b»;Database=shop"
  // masks "Cookie: «a=1; b=2»\r\nAuthorization: «Digest username=\"a\", response=\"b\"»\r\nAccept: */*"
  // masks "<Password Type=\"text\">«a b»</Password>"
  // masks "deploy --token «abc» --verbose"
  // masks "[[\"x-api-key\",\"«abc»\"]]"
  // masks "{\"pin\":«1234»,\"credentials\":«{\"a\":[\"b\"]}»}"
  // masks "PGPASSWORD='«a b»' psql"
  // masks "{ apiKey: '«swordfish»' }"
  // masks "new password: «swordfish»"
  // masks "refused token: «hunter22», try again"
  // masks "ALTER USER a PASSWORD '«it''s me»'"
  // masks "Incorrect API key provided: «Zq7x41Kp»"
  // masks "db.password: must be a number: value was \"«hunter22»\""
  // masks "[{\"input\":\"«abc»\",\"path\":[\"user\",\"password\"]}]"
  // keeps "Failed to fetch token: ECONNREFUSED"
  // keeps "Failed to reset password: User 42 not found"
  // keeps "invalid token: [ at column 4"
  // keeps "WHERE password = $2 AND a.token = b.token"
  // keeps "/regions?code=FR&key=color, max_tokens=50"
  { keywords: STEMS, read: readNamedValue },

  // masks "got invalid value \"«abc»\" at \"input.password\""
  // keeps "got invalid value \"abc\" at \"input.name\""
  {
    keywords: "value \"|value '|value `",
    read: /value .(.{1,256}?)["'`] (?:\(type \w{1,32}\) )?(?:at|for) (?:path |field )?["'`][\w.]{0,96}(?:password|secret|token|key)\b/i,
  },

  // masks "postgres://app:«p@ss#1»@db/shop"
  // masks "https://«4f9c2d1e7b3a48c6a5d0e8f1»@errors.example.com/1"
  // keeps "akka.tcp://inventoryActorSystem1@node-3:2552"
  // keeps "http://api:3000/users/a@example.com"
  { keywords: "@|%40", read: readUrlPasswords },

  // A connection string with no scheme, as Go and Oracle write it.
  // masks "app:«hunter2»@tcp(db:3306)/shop"
  // keeps "[Worker:alice@build-7:9000] node:20.11@sha256:1234"
  {
    keywords: "@",
    read: /(?<=(?<![\w.:-])(?!mailto:|sips?:|npm:)\w{1,32}:([^\s:@/<]{4,64}))@(?:tcp\(|(?!sha\d)[a-z][\w.-]{0,128}(?::\d{2,5}\b|\/))/,
    least: NAME,
  },

  // masks "sent Bearer «12|abcdefgh1»."
  // keeps "uses bearer authentication"
  { keywords: "bearer ", read: BEARER },

  // masks "sent Basic «dXNlcjpwYXNzMQ==»"
  // keeps "Basic authentication failed"
  { keywords: "Basic ", read: /\bBasic ((?=[A-Za-z]{0,64}[\d+=]|[A-Za-z]{0,32}[a-z][A-Z]{2})[A-Za-z\d+/]{11,}=*)/ },

  // masks "got «eyJhbGciOiJub25lIn0.eyJzdWIiOiIxIn0.c2ln», ok"
  // keeps "keyJar.open.now"
  { keywords: "eyJ", read: JWT },

  // Tokens that start with their issuer's prefix.
  // masks "used «ghp_Zq7x41KpZq7x41KpZq7x41Kp»."
  // masks "«SG.Zq7x41KpZq7x41Kp.Zq7x41KpZq7x41Kp»"
  // keeps "npm_config_user_agent, sk-learn-compatible-api and SK-12345678901234567890"
  {
    keywords:
      "ghp_|gho_|ghu_|ghs_|ghr_|github_pat_|glpat-|gldt-|glrt-|glptt-|sk_live_|sk_test_|sk_prod_|rk_live_|rk_test_|rk_prod_|whsec_|sq0atp-|sq0csp-|shpat_|shpca_|shppa_|shpss_|xox|xapp-|SG.|xkeysib-|AIza|ya29.|GOCSPX-|dop_v1_|doo_v1_|dor_v1_|hvs.|hvb.|sbp_|sb_secret_|sk-|hf_|gsk_|xai-|r8_|npm_|pypi-|dckr_pat_|sntry|glsa_|glc_|lin_api_|PMAK-|ATATT|AGE-SECRET-",
    exact: true,
    read: /(?<![\w-])(?:SG\.[\w-]{16,32}\.|\w{3,4}\.)?[\w-]{16,}/,
    least: ID,
  },

  // masks "id «AKIAIOSFODNN7EXAMPLE»"
  // keeps "ASIAPACIFIC and asia-northeast1"
  { keywords: "AKIA|ASIA", read: /\bA[KS]IA[A-Z\d]{16}\b/ },

  // A webhook's address.
  // masks "https://hooks.slack.com/services/«T0/B0/abc»"
  // keeps "https://example.com/api/webhooks/deliveries"
  {
    keywords: "hooks.slack|/api/webhooks",
    read: /(?:hooks\.slack\.com\/[a-z]{1,12}|(?<=discord(?:app)?\.com)\/api\/webhooks)\/([\w/:-]{8,})/,
  },

  // A Telegram bot's token, in a path and alone.
  // masks "/file/bot«1234567890:Zq7x41KpZq7x41Kp»/photos"
  // keeps "/bots/12:30"
  { keywords: "/bot", read: /\/bot(\d{5,16}(?::|%3A)[\w-]{8,})/i },

  // masks "1234567890:«AAZq7x41KpZq7x41KpZq7x41KpZq7x41Kp»"
  // keeps "00:AA:BB"
  { keywords: ":AA", read: /(?<=\d{6}):(AA[\w-]{30,})/ },

  // masks "-----BEGIN RSA PRIVATE KEY-----«\nMIIB\n»-----END RSA PRIVATE KEY-----"
  // keeps "-----BEGIN CERTIFICATE-----\nMIIB\n-----END CERTIFICATE-----"
  { keywords: "-BEGIN ", read: /-BEGIN [A-Z\d ]{0,24}PRIVATE KEY(?: BLOCK)?-----((?:[^-]|-(?!----))*)/ },

  // Passwords whose place in a command says what they are.
  // masks "curl -u me:«abc» https://example.com"
  // masks "mysql -u root -p«abc» shop"
  // masks "redis-cli -h cache -a «abc», sshpass -p «abc»"
  // masks "IDENTIFIED BY '«abc»' jdbc:oracle:thin:app/«abc»"
  // keeps "docker run -u 1000:1000 -p 8080:80 shop"
  {
    keywords: " -u| --user| -p| -a |IDENTIFIED BY|jdbc:oracle",
    read: /(?: -(?:u|-user)[ =]["']?\d{0,32}[A-Za-z][\w.@-]{0,64}:|(?<=\b(?:mysql|mariadb)[^\n]{0,200}) -p|(?<=\bredis-cli[^\n]{0,200}) -a |(?<=\b(?:sshpass|login)[^\n]{0,100}) -p |IDENTIFIED BY '|jdbc:oracle:\w{1,8}:\w{1,64}\/)([^\s"']*[^\s"',])/,
  },

  // masks "Unexpected token 'a', «\"abc\"» is not valid JSON"
  // keeps "Unexpected token '}' in JSON at position 12"
  { keywords: "token '", read: JSON_EXCERPT, echo: true },

  // The rows that PostgreSQL and SQL Server repeat.
  // masks "Key (email)=(«a@example.com») already exists."
  // masks "Failing row contains («1, null»)."
  // keeps "Key (email) is unique"
  {
    keywords: "row contains |Key (|key value is ",
    read: /(?:(?<=ailing )row contains |\bKey \([^\n=]{1,200}\)=|(?<=duplicate )key value is )\((.*(?=\))|.*)/,
    echo: true,
  },

  // masks "invalid input syntax for type integer: \"«abc»\""
  // masks "portal parameter $1 = «'abc'»"
  // keeps "invalid input: \"abc\""
  {
    keywords: "invalid input |portal param",
    read: /(?:invalid input (?:syntax|value) for [\w ]{1,64}: "|portal parameter \$\d{1,5} = )(.*(?=")|.*)/,
    echo: true,
  },

  // MySQL's.
  // masks "Duplicate entry '«a'b»' for key 'email'"
  // keeps "the value: 'abc' at line 1"
  {
    keywords: " entry '| value: '| use near '",
    read: /(?:(?<=Duplicate) entry|(?<=ncorrect \w{1,16}) value:|(?<=syntax to) use near) '(.{1,1024}?(?='(?: for | at line |$))|.{1,1024})/s,
    echo: true,
  },

  // MongoDB's.
  // masks "dup key: { email: «\"a@example.com\"» }"
  // keeps "dup key: none"
  { keywords: "dup key: ", read: /dup key: \{ [\w.]{0,64}: (.*(?= \})|.*)/, echo: true },

  // The values that are written into a statement, where it names a credential.
  // masks "INSERT INTO users (name, password) VALUES ('«ada»', '«it''s me»')"
  // keeps "INSERT INTO users (name, colour) VALUES ('ada', 'violet')"
  { keywords: "insert into ", read: readInserted, echo: true },

  // The values that a driver or an ORM appends to a statement.
  // masks "Failed query: select 1 from a where b = $1\nparams: «a\nb»\n    at run"
  // masks "query: insert into a (password) values (?) -- PARAMETERS: «[\"abc\"]»"
  // keeps "query: insert into a (total) values (?) -- PARAMETERS: [5]"
  // keeps "search done\nparams: page=2\nstatus: 200"
  {
    keywords: "\nparams: |- param",
    read: /(?:\nparams: |(?<= )- parameters:|(?<=-)- param(?:eter)?s: )((?:.|\n(?! {4}at ))+)/i,
    when: followsStatement,
    echo: true,
  },
];
