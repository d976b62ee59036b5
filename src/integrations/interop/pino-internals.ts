/*
 * Under `customProps`, pino-http looks for their text among a logger's bindings, by two symbols that only pino exports
 * and that can be told only by their descriptions. It is answered that they are not there: binding twice does no harm.
 */
function internal(key: string | symbol): unknown {
  const name = typeof key === "symbol" ? key.description : undefined;
  return name === "pino.stringify" ? () => "unbound" : name === "pino.chindings" ? "" : undefined;
}

/** Puts the answers behind `prototype`. That slows the making of each child, so it waits until they are needed. */
export function answerInternals(prototype: object): void {
  if (Object.getPrototypeOf(prototype) !== Object.prototype) return;
  const get: ProxyHandler<object>["get"] = (target, key, receiver) =>
    internal(key) ?? Reflect.get(target, key, receiver);
  Object.setPrototypeOf(prototype, new Proxy({}, { get }));
}
