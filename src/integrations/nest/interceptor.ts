import { keyOf } from "../../capture/keys.js";
import { type Field, mergeFields, NO_FIELDS } from "../../core/fields.js";
import { addLayer, NO_KEYS } from "../../core/scope.js";
import { currentFrame } from "../../core/state.js";
import { randomUuid } from "../../core/uuid.js";
import { capture } from "../../logger/route.js";
import { attempt } from "../../record/failures.js";
import { generated, writeFields } from "../../work/own-records.js";
import { type Ending, Task } from "../../work/task.js";
import { type Arrival, currentArrival } from "../http/arrival.js";
import {
  completionSeverity,
  isSkipped,
  metadataOf,
  startSeverity,
  type Watcher,
  watcherOf,
} from "../http/completion-level.js";
import { checkRequestOptions, type RequestLoggerOptions } from "../http/options.js";
import type { RequestScope } from "../http/request-scope.js";

/** The part of Nest's `ExecutionContext` that logvine reads. */
export interface NestContext {
  getType(): string;
  getClass(): { readonly name: string };
  getHandler(): { readonly name: string };
}

/** Nest's `NestInterceptor`. `Stream` is an Observable. */
export interface NestInterceptor<Context = NestContext> {
  intercept<Stream>(context: Context, next: { handle(): Stream }): Stream;
}

interface Observer {
  next(value: unknown): void;
  error(thrown: unknown): void;
  complete(): void;
}

interface Observable {
  subscribe(observer: Observer): { unsubscribe(): void };
}

const DESTINATION = "messaging.destination.name";
// Where `@MessagePattern`, `@EventPattern` and `@SubscribeMessage` leave their argument.
const PATTERN_KEYS: Readonly<Record<string, string | undefined>> = { rpc: "microservices:pattern", ws: "message" };

const watched = new WeakSet<NestContext>();
let lastFailure: { readonly thrown: WeakRef<object>; readonly stack: unknown } | undefined;

/** Whether this is the failure of the message that has just ended. Nest 10 passes on only its stack. */
export function isOnMessageRecord(error: unknown): boolean {
  const { stack } = Object(error) as Partial<Error>;
  return (
    lastFailure !== undefined && (lastFailure.thrown.deref() === error || (!!stack && lastFailure.stack === stack))
  );
}

/** The pattern as it was declared, which holds nothing that a client sent. */
function patternOf(context: NestContext, key: string): string {
  const handler = context.getHandler();
  const declared = (Reflect as { getMetadata?(key: string, target: object): unknown }).getMetadata?.(key, handler);
  const patterns = [declared ?? `${context.getClass().name}.${handler.name}`].flat();
  return patterns.map((one) => (typeof one === "string" ? one : JSON.stringify(one))).join(", ");
}

/** A microservice's message, or a gateway's event. */
class Message extends Task {
  isStreaming = false;
  readonly #pattern: string;
  #watchers: Watcher[];

  constructor(pattern: string, watcher: Watcher) {
    // A connection calls back in the scope of the request that opened it.
    const base = currentArrival()?.base ?? currentFrame().logger._scope;
    super("request", base.work);
    this.request = { base } satisfies Arrival;
    this.#pattern = pattern;
    this.#watchers = [watcher];
    const own = [generated(keyOf("request.id"), randomUuid()), generated(keyOf(DESTINATION), pattern)];
    const fields = mergeFields(own, capture(base, metadataOf(watcher)));
    this.open(base, addLayer(base.layer, NO_KEYS, fields), watcher.options.tailSampling);
    if (!watcher.options.start || isSkipped(this.#watchers, pattern)) return;
    this.run(() => writeFields(this.scope, startSeverity(this.#watchers), "message started", NO_FIELDS));
  }

  nameIn(fields: Readonly<Record<string, unknown>>): string {
    return String(fields[DESTINATION]);
  }

  override mayLast(): boolean {
    return this.isStreaming || isSkipped(this.#watchers, this.#pattern);
  }

  protected override hasAnswered(): boolean {
    return this.isStreaming;
  }

  protected endFields(): readonly Field[] {
    return NO_FIELDS;
  }

  protected conclude(ending: Ending): void {
    const severity = completionSeverity(this.#watchers, this.#pattern, ending, undefined, this.#pattern);
    writeFields(this.scope, severity, "message completed", ending.fields);
    this.#watchers = [];
  }
}

/** An Observable of the same library as `source`, which spares importing it. */
function like(source: Observable, subscribe: (observer: Observer) => unknown): unknown {
  return new (source.constructor as new (start: typeof subscribe) => unknown)(subscribe);
}

function watchMessage(message: Message, handle: () => Observable): unknown {
  const source = message.enter(handle);
  return like(source, (observer) => {
    const subscription = message.enter(() =>
      source.subscribe({
        next(value) {
          message.isStreaming = true;
          observer.next(value);
        },
        error(thrown) {
          message.fail(thrown);
          message.end();
          if (thrown instanceof Error) lastFailure = { thrown: new WeakRef(thrown), stack: thrown.stack };
          observer.error(thrown);
        },
        complete() {
          message.end();
          observer.complete();
        },
      }),
    );
    return () => {
      subscription.unsubscribe();
      // A caller that wants only the first value leaves as soon as it has it.
      message.end(message.isStreaming ? undefined : "client");
    };
  });
}

/** Nest answers an `HttpException` without a word, also one that is the server's fault. */
function watchRequest(source: Observable): unknown {
  const request = currentArrival<RequestScope>();
  const statusOf = (thrown: unknown): number => (thrown as { getStatus?(): number } | undefined)?.getStatus?.() ?? 0;
  return like(source, (observer) =>
    source.subscribe({
      next: (value) => observer.next(value),
      complete: () => observer.complete(),
      error(thrown) {
        attempt("nestInterceptor()", () => statusOf(thrown) >= 500 && (request?.task ?? request?.open)?.fail(thrown));
        observer.error(thrown);
      },
    }),
  );
}

/**
 * Gives each message of a microservice, and each event of a gateway, a scope and a completion record. An
 * `HttpException` with a status of 500 or more goes on its request's record. The options are for messages and events.
 */
export function nestInterceptor<Context extends NestContext = NestContext>(
  options: RequestLoggerOptions<Context> = {},
): NestInterceptor<Context> {
  checkRequestOptions("nestInterceptor()", options);
  return {
    intercept<Stream>(context: Context, next: { handle(): Stream }): Stream {
      const handle = (): Observable => next.handle() as Observable;
      const key = PATTERN_KEYS[context.getType()];
      if (key === undefined) return watchRequest(handle()) as Stream;
      // It may be given both to the application and to a gateway.
      if (watched.has(context)) return next.handle();
      watched.add(context);
      return watchMessage(new Message(patternOf(context, key), watcherOf(context, options)), handle) as Stream;
    },
  };
}
