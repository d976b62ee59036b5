import { annotate, Logger } from "logvine";
import { logRequests } from "logvine/http";

// Set on an error, because that of edge code comes here from another copy of this module.
const LOGGED = Symbol.for("app.logged");
const failed = new WeakSet<object>();

export function register() {
  logRequests({ skip: [/^\/_next\//] });
  if (process.env.NODE_ENV === "production") takeErrorsFromConsole();
}

export function onRequestError(error: unknown, { headers }: { headers: Record<string, unknown> }) {
  if (Object(error)[LOGGED] === headers) return;
  Reflect.defineProperty(Object(error), LOGGED, { value: headers, configurable: true });
  // The completion record takes the first error, unless it is written already.
  if (!failed.has(headers) && annotate({})) annotate({ error });
  else Logger.current.error("request failed", { error, "request.id": headers["x-request-id"] });
  failed.add(headers);
}

function takeErrorsFromConsole() {
  const print = console.error;
  console.error = (...args) => {
    const error = args.find((one) => one?.stack);
    if (!error) return print(...args);
    const fields = { args: args.filter((one) => one !== error) };
    const write = () => error[LOGGED] || Logger.for("console").error(error, fields);
    // Next.js may print an error just before it calls onRequestError.
    if (Logger.current.get("request.id")) setTimeout(write);
    else write();
  };
}
