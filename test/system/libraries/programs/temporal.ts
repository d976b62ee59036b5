import { log } from "@temporalio/activity";
import { MockActivityEnvironment } from "@temporalio/testing";
import { Runtime } from "@temporalio/worker";
import { libraryLogger } from "logvine/interop";

const { logger } = Runtime.install({ logger: libraryLogger("temporal") });
async function charge() {
  log.info("charging", { order: 7, password: "CANARY" });
  throw new RangeError("no funds");
}
await new MockActivityEnvironment(undefined, { logger }).run(charge).catch(() => {});
await Runtime.instance().shutdown();
