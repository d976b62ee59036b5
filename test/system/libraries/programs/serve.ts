import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo, Server } from "node:net";

/** Listens on loopback, without keeping the program alive. */
export async function listen(server: Server) {
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return (server.address() as AddressInfo).port;
}

export async function serve(listener: RequestListener) {
  const server = createServer((request, response) => listener(request, response.setHeader("connection", "close")));
  return `http://127.0.0.1:${await listen(server)}`;
}

/** Gives these answers in turn. */
export function answering(...answers: [status: number, body: object][]) {
  return serve((request, response) => {
    const [status, body] = answers.shift() ?? [500, {}];
    request.resume();
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  });
}
