import { annotate, Logger } from "logvine";
import { logRequests } from "logvine/http";
import { captureConsole } from "logvine/interop";

// Set on an error, because that of edge code comes here from another copy of this module.
const LOGGED = Symbol.for("app.logged");
const failed = new WeakSet<object>();

export function register() {
  logRequests({ skip: [/^\/_next\//] });
  if (process.env.NODE_ENV !== "production") return;
  captureConsole();
  const write = console.error;
  // Next.js prints an error just before or just after it calls onRequestError.
  console.error = (...args) => {
    const writeUnlessLogged = () => args.some((one) => one?.[LOGGED]) || write(...args);
    if (Logger.current.get("request.id") === undefined) writeUnlessLogged();
    else setTimeout(writeUnlessLogged);
  };
}

export function onRequestError(error: unknown, { headers }: { headers: Record<string, unknown> }) {
  Reflect.defineProperty(Object(error), LOGGED, { value: true });
  const isOnRecord = !failed.has(headers) && annotate({ error });
  failed.add(headers);
  if (!isOnRecord) Logger.current.error("request failed", { error, "request.id": headers["x-request-id"] });
}
