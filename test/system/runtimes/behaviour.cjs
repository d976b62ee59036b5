// One suite for every runtime. It gets the packed package, and rejects at the first difference.

function same(name, actual, expected) {
  const [left, right] = [JSON.stringify(actual), JSON.stringify(expected)];
  if (left !== right) throw new Error(`${name}: got ${left}, expected ${right}`);
}

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

module.exports = async function behaviour({ logvine, testing, http }, { hashes = true } = {}) {
  const { Logger, withLogger, privacy, msg, fmt, measure, annotate, withTailSampling } = logvine;
  const { captureLogs } = testing;
  const library = Logger.for("library");
  const fields = (events) => events.map((event) => event.metadata);

  const job = (id) => withLogger({ id }, () => pause(20 * (3 - id)).then(() => library.info("done")));
  same("scopes", fields(await captureLogs(() => Promise.all([job(1), job(2)]))), [{ id: 2 }, { id: 1 }]);

  const bound = captureLogs(() => {
    const callback = withLogger({ id: 1 }, (log) => log.bind(() => library.info("called")));
    withLogger({ id: 2 }, callback);
  });
  same("bind", fields(bound), [{ id: 1 }]);

  const values = {
    big: 1n,
    map: new Map([["at", new Date(0)]]),
    url: new URL("https://a:b@example.com/"),
    password: 1,
  };
  const [masked] = captureLogs((log) =>
    log.info(msg`${fmt.bytes(2048)} for ${privacy.private("a")}`, { ...values, id: privacy.hash(1) }),
  );
  const { id, ...plain } = masked.metadata;
  same("message", masked.message, "2 KiB for <private>");
  same("values", plain, { big: "1", map: { at: new Date(0) }, url: "https://example.com/", password: "<secret>" });
  same("hash", id.replace(/[0-9a-f]{16}/, ""), hashes ? "<hash:>" : "<private>");

  const [{ error }] = await captureLogs((log) =>
    withLogger({ order: 7 }, async () => {
      throw new TypeError("no", { cause: 1 });
    }).catch((thrown) => log.error(thrown)),
  );
  same("errors", [error.type, error.cause, error.scope], ["TypeError", 1, { order: 7 }]);

  const story = await captureLogs((log) =>
    withLogger(log.withLevel("info"), () =>
      withTailSampling({}, () =>
        measure("job", async () => {
          await pause(1);
          library.debug("held");
          annotate({ error: "failed" });
        }),
      ),
    ),
  );
  same(
    "intervals",
    story.map((event) => `${event.level} ${event.message}`),
    ["info job started", "debug held", "error job completed"],
  );

  const served = await captureLogs(async () => {
    const handler = http.withFetchLogger(() => new Response("ok"));
    await (await handler(new Request("http://localhost/a?b", { headers: { "x-request-id": "r1" } }))).text();
  });
  same(
    "requests",
    fields(served).map((one) => [one["request.id"], one["url.path"], one.outcome]),
    [["r1", "/a", "ok"]],
  );

  // The caller reads these two from the real standard output.
  withLogger({ id: "é" }, () => Logger.current.info("default handler"));
  new Logger({ handler: logvine.streamHandler({ buffered: true }) }).info("buffered handler");
  await logvine.flush();
};
