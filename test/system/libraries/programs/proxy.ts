import { createProxyMiddleware } from "http-proxy-middleware";
import { libraryLogger } from "logvine/interop";
import { serve } from "./serve.js";

const target = await serve((request, response) => (request.url === "/up" ? response.end() : request.socket.destroy()));
const origin = await serve(createProxyMiddleware({ logger: libraryLogger("proxy"), target }));
for (const path of ["/up", "/down"]) await (await fetch(origin + path)).text();
