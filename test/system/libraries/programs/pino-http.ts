import { pinoFacade } from "logvine/interop";
import { pinoHttp } from "pino-http";
import { serve } from "./serve.js";

const logRequest = pinoHttp({ logger: pinoFacade(), customProps: (_, response) => ({ seen: response.statusCode }) });
const origin = await serve((request, response) => {
  logRequest(request, response);
  request.log.info("working");
  response.writeHead(500).end();
});
await fetch(origin, { headers: { authorization: "Bearer CANARY-dummy" } });
