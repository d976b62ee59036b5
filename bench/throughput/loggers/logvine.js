const HERE = new URL("../../../dist/esm/", import.meta.url);

export async function open(options, build = HERE) {
  const { path, unbuffered, redact, rotate, layout, tracker, facade, patterns: withPatterns } = options;
  const load = (name) => import(new URL(`${name}.js`, build));
  const { configure, flush, Logger, multiplex, patterns, privacy, shutdown, withLogger, withTailSampling } =
    await load("index");
  const { fileHandler } = await load("handlers/file/index");
  const format = layout && (await load("formats/index"))[layout === "ecs" ? "ecsFormat" : "googleCloudFormat"]();
  const file = fileHandler({ path, buffered: !unbuffered, rotate, format });
  configure({
    handler: tracker ? multiplex(file, { level: "error", log() {} }) : file,
    privacy: {
      rules: redact?.map((key) => ({ keys: [key], as: "private" })),
      patterns: withPatterns && Object.values(patterns),
    },
  });
  const log = Logger.for("orders");
  const pinoShaped = facade && (await load("integrations/interop/index")).pinoFacade(log);
  return {
    scope: withLogger,
    sample: (run) => withTailSampling({}, run),
    hash: privacy.hash,
    info: facade
      ? (message, fields) => pinoShaped.info(fields, message)
      : (message, fields) => log.info(message, fields),
    debug: (message, fields) => log.debug(message, fields),
    warnError: (message, error) => log.warning(message, error),
    flush,
    close: shutdown,
  };
}
