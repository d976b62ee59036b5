import { pinoFacade } from "logvine/interop";
import { Probot } from "probot";

const probot = new Probot({ log: pinoFacade(), githubToken: "CANARY-dummy", baseUrl: "http://127.0.0.1" });
await probot.load((app) => {
  app.on("ping", (context) => {
    context.log.info({ hook: 7 }, "pinged");
    throw new RangeError("no stock");
  });
});
await probot.receive({ id: "1", name: "ping", payload: {} as never }).catch(() => {});
