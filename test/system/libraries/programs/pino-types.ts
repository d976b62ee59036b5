// Only compiled.
import { Logger } from "logvine";
import { type PinoFacade, pinoFacade } from "logvine/interop";
import type { Logger as PinoLogger } from "pino";

export const root: PinoLogger = pinoFacade(Logger.for("shop"), { level: "debug", mixin: () => ({ job: 7 }) });
export const child: PinoLogger = pinoFacade().child({ job: 7 });
export const custom: PinoLogger<"http"> = pinoFacade(undefined, { customLevels: { http: 25 } }).child({});
export const plain: PinoFacade = pinoFacade().child({}, { customLevels: { http: 25 } });
pinoFacade()
  .child({}, { customLevels: { http: 25 } })
  .http("answered");
// @ts-expect-error: it has no such level
pinoFacade().child({}).http("answered");
