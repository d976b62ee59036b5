import { LEVELS, severityOf } from "../core/levels.js";
import { type LogEvent, Logger, type LogHandler, privacy, withLogger } from "../index.js";
import { captureLogs } from "./capture-logs.js";

/** A fresh handler, and a way to see what reached its destination. */
export interface HandlerSubject {
  handler: LogHandler;
  /** The records that have arrived, oldest first, each as text in any format. */
  read(): readonly string[] | Promise<readonly string[]>;
}

export interface Rule {
  /** What a handler must do, completing "a handler must…". */
  readonly demand: string;
  /** Throws if the handler breaks the rule. */
  check(subject: HandlerSubject): Promise<void>;
}

/** Real events, made at a level that every handler takes. */
function eventOf(message: string, metadata: object = {}): LogEvent {
  const clean = new Logger({ providers: [], privacy: { unmarked: "public", reveal: false } });
  return withLogger(clean, () => captureLogs((log) => log.critical(message, metadata)))[0] as LogEvent;
}

async function deliver({ handler, read }: HandlerSubject, events: readonly LogEvent[]): Promise<readonly string[]> {
  // Not awaited one by one: a logger does not wait either.
  await Promise.all(events.map((event) => handler.log(event)));
  await handler.flush?.();
  return read();
}

function expectWords(records: readonly string[], words: readonly string[]): void {
  for (const word of words) {
    const count = records.filter((record) => record.includes(word)).length;
    if (count !== 1) throw new Error(`"${word}" was logged once and arrived in ${count} records`);
  }
}

function expectAbsent(records: readonly string[], word: string, what: string): void {
  if (records.some((record) => record.includes(word))) throw new Error(`the output holds ${what}`);
}

const numbered = (count: number): string[] => Array.from({ length: count }, (_, index) => `record${index}end`);
const eventsOf = (messages: readonly string[]): LogEvent[] => messages.map((message) => eventOf(message));

export const RULES = {
  delivery: {
    demand: "have delivered each record exactly once when flush() settles",
    async check(subject) {
      const messages = numbered(50);
      expectWords(await deliver(subject, eventsOf(messages)), messages);
    },
  },
  order: {
    demand: "deliver records in the order they were logged",
    async check(subject) {
      const messages = numbered(20);
      const arrived = (await deliver(subject, eventsOf(messages))).join().match(/record\d+end/g) ?? [];
      if ([...new Set(arrived)].join() !== messages.join()) throw new Error(`they arrived as ${arrived.join(", ")}`);
    },
  },
  levels: {
    demand: "take every level from its own upwards",
    async check(subject) {
      const levels = LEVELS.slice(severityOf(subject.handler.level ?? "trace"));
      const events = levels.map((level) => ({ ...eventOf(`at${level}level`), level }));
      expectWords(
        await deliver(subject, events),
        events.map((event) => event.message),
      );
    },
  },
  fields: {
    demand: "keep every field, at any depth",
    async check(subject) {
      const event = eventOf("fields", { flat: "flatvalue", count: 918273, outer: { list: [{ inner: "deepvalue" }] } });
      expectWords(await deliver(subject, [event]), ["flatvalue", "918273", "deepvalue"]);
    },
  },
  errors: {
    demand: "keep an error's type and message",
    async check(subject) {
      const event = eventOf("errors", { error: new RangeError("errortext") });
      expectWords(await deliver(subject, [event]), ["RangeError", "errortext"]);
    },
  },
  privacy: {
    demand: "write the masked error, and not the thrown one",
    async check(subject) {
      const error = new Error("no access to https://user:hiddentext@example.com/");
      const event = eventOf("privacy", {
        error: Object.assign(error, { password: "hiddentext", id: privacy.secret(1) }),
      });
      expectAbsent(await deliver(subject, [event]), "hiddentext", "a value that was masked in the event");
    },
  },
  "event-only": {
    demand: "take everything from the event, which may be replayed in another scope",
    async check(subject) {
      const events = [eventOf("event-only")];
      const records = await withLogger({ "request.id": "otherscope" }, () => deliver(subject, events));
      expectAbsent(records, "otherscope", "a field of the scope that was current");
    },
  },
  "read-only": {
    demand: "leave the event as it was, because other handlers get it too",
    async check(subject) {
      const event = eventOf("read-only", { list: [2, 1], error: new Error("read-only") });
      const before = JSON.stringify(event);
      await deliver(subject, [event]);
      if (JSON.stringify(event) !== before) throw new Error(`${before} became ${JSON.stringify(event)}`);
    },
  },
  text: {
    demand: "keep text with line breaks and control characters in one record",
    async check(subject) {
      const text = (name: string): string => `${name}start\r\n\0"\\\x1b[2J\n${name}end`;
      const records = await deliver(subject, [eventOf(text("message"), { field: text("field") })]);
      if (records.length !== 1) throw new Error(`one record arrived as ${records.length}`);
      expectWords(records, ["messagestart", "messageend", "fieldstart", "fieldend"]);
    },
  },
  "odd-values": {
    demand: "lose no record to an odd name or value",
    async check(subject) {
      const odd = JSON.parse('{"__proto__":{},"":"","toJSON":1,"message":[[],null],"a b=]\\"":"\\ud800😀","7":-1e300}');
      const events = [eventOf("beforeodd"), eventOf("withodd", odd), eventOf(""), eventOf("afterodd")];
      expectWords(await deliver(subject, events), ["beforeodd", "withodd", "afterodd"]);
    },
  },
  flush: {
    demand: "settle flush() when idle, and go on logging after it",
    async check(subject) {
      await subject.handler.flush?.();
      await deliver(subject, [eventOf("firstbatch")]);
      expectWords(await deliver(subject, [eventOf("secondbatch")]), ["firstbatch", "secondbatch"]);
    },
  },
  close: {
    demand: "deliver what is left on close(), and bear a second close()",
    async check({ handler, read }) {
      await handler.log(eventOf("lastrecord"));
      await (handler.close === undefined ? handler.flush?.() : handler.close());
      await handler.close?.();
      expectWords(await read(), ["lastrecord"]);
    },
  },
} satisfies Record<string, Rule>;
