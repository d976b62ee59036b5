// node server.js <express|fastify> <none|logvine|tail|watched|pino|pino-hand|floor> <file>, as a forked child.
// Each request logs one line from a function that is given no logger, and one completion record.
import { AsyncLocalStorage } from "node:async_hooks";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { openSync, writeSync } from "node:fs";
import { createServer } from "node:http";
import { pathToFileURL } from "node:url";

const [framework, logger, path] = process.argv.slice(2);
const build =
  logger === "released" ? pathToFileURL(`${process.env.BENCH_BESIDE}/`) : new URL("../../", import.meta.url);
const built = (name) => import(new URL(`dist/esm/${name}.js`, build));
const idOf = (request) => request.headers["x-request-id"] ?? randomUUID();
const scopeOf = (request, id) => ({
  "request.id": id,
  "http.request.method": request.method,
  "url.path": request.url.split("?")[0],
});
const endOf = (status, route, duration) => ({
  "http.response.status_code": status,
  "http.route": route,
  duration_ms: duration,
  outcome: "ok",
});

async function withLogvine() {
  const { configure, flush, Logger } = await built("index");
  const { fileHandler } = await built("handlers/file/index");
  const { requestLogger } = await built(`integrations/${framework}/index`);
  configure({ handler: fileHandler({ path, buffered: true }) });
  if (logger === "watched") (await built("integrations/process/index")).watchWork();
  const middleware = requestLogger({ tailSampling: logger === "tail" });
  function work(order) {
    if (logger === "tail") for (const step of [1, 2, 3]) Logger.current.debug("held", { step });
    Logger.current.info("order loaded", { order });
  }
  return { flush, work, install: (app) => (framework === "express" ? app.use(middleware) : app.register(middleware)) };
}

async function withPino() {
  const { default: pino } = await import("pino");
  const { default: pinoHttp } = await import("pino-http");
  const { LogController } = await import("fastify");
  const destination = pino.destination({ dest: path, sync: true, minLength: 4096 });
  const root = pino({ base: null }, destination);
  const storage = new AsyncLocalStorage();

  function onExpress(app) {
    const middleware = pinoHttp({
      logger: root,
      genReqId: idOf,
      wrapSerializers: false,
      serializers: { req: () => undefined },
      customProps: (request, response) => (response.headersSent ? undefined : scopeOf(request, request.id)),
      customSuccessObject: (request, response, { responseTime }) =>
        endOf(response.statusCode, request.route.path, responseTime),
    });
    app.use((request, response, next) => {
      middleware(request, response);
      response.setHeader("x-request-id", request.id);
      storage.run(request.log, next);
    });
  }

  function onFastify(app) {
    app.addHook("onRequest", (request, reply, next) => {
      reply.header("x-request-id", request.id);
      storage.run(request.log, next);
    });
    app.addHook("onResponse", (request, reply, next) => {
      request.log.info(endOf(reply.statusCode, request.routeOptions.url, reply.elapsedTime), "request completed");
      next();
    });
  }

  return {
    flush: () => destination.flushSync(),
    work: (order) => storage.getStore().info({ order }, "order loaded"),
    install: framework === "express" ? onExpress : onFastify,
    fastifyOptions: {
      loggerInstance: root,
      logController: new LogController({ disableRequestLogging: true }),
      genReqId: idOf,
      childLoggerFactory: (parent, { reqId }, _, request) => parent.child(scopeOf(request, reqId)),
    },
  };
}

/** Text that is written once a turn of the event loop. */
function turnBuffer() {
  const descriptor = openSync(path, "a");
  let text = "";
  function flush() {
    if (text !== "") writeSync(descriptor, text);
    text = "";
  }
  function write(line) {
    if (text === "") setImmediate(flush);
    text += line;
  }
  return { write, flush };
}

/** The least that a request needs: a store, an id, its header, and a listener for its end. `open` returns the store. */
function byHand(open, end) {
  const storage = new AsyncLocalStorage();
  function arrive(request, response, setId, routeOf, next) {
    const [id, start] = [idOf(request), performance.now()];
    const store = open(request, id);
    setId(id);
    response.on("finish", () => end(store, response.statusCode, routeOf(), performance.now() - start));
    storage.run(store, next);
  }
  const onExpress = (request, response, next) =>
    arrive(
      request,
      response,
      (id) => response.setHeader("x-request-id", id),
      () => request.route.path,
      next,
    );
  const onFastify = (request, reply, next) =>
    arrive(
      request.raw,
      reply.raw,
      (id) => reply.header("x-request-id", id),
      () => request.routeOptions.url,
      next,
    );
  return {
    storage,
    install: (app) => (framework === "express" ? app.use(onExpress) : app.addHook("onRequest", onFastify)),
  };
}

async function withPinoByHand() {
  const { default: pino } = await import("pino");
  const output = turnBuffer();
  const root = pino({ base: null }, output);
  const { storage, install } = byHand(
    (request, id) => root.child(scopeOf(request, id)),
    (log, ...end) => log.info(endOf(...end), "request completed"),
  );
  return { install, flush: output.flush, work: (order) => storage.getStore().info({ order }, "order loaded") };
}

function withFloor() {
  const { write, flush } = turnBuffer();
  const [first, last] = [190, 290].map((bytes) => `${"x".repeat(bytes)}\n`);
  const { storage, install } = byHand(
    (_, id) => id,
    () => write(last),
  );
  return { install, flush, work: () => storage.getStore() && write(first) };
}

const SET_UPS = { none: () => ({}), pino: withPino, "pino-hand": withPinoByHand, floor: withFloor };
const logging = await (SET_UPS[logger] ?? withLogvine)();
let served = 0;

async function loadOrder(id) {
  await null;
  logging.work?.(id);
  served++;
  return { id, status: "paid" };
}

const { default: create } = await import(framework);
const app = create(logging.fastifyOptions);
logging.install?.(app);
if (framework === "express")
  app.get("/orders/:id", async (request, response) => response.json(await loadOrder(request.params.id)));
else await app.get("/orders/:id", (request) => loadOrder(request.params.id)).ready();

const server = framework === "express" ? createServer(app) : app.server;
await once(server.listen(0, "127.0.0.1"), "listening");
process.send({ port: server.address().port });
process.on("disconnect", () => process.exit());
process.on("message", async () => {
  await logging.flush?.();
  globalThis.gc?.();
  const { user, system } = process.cpuUsage();
  process.send({ served, microseconds: user + system, ...process.memoryUsage() });
});
