import { once } from "node:events";
import { createServer } from "node:http";
import { createServer as createTcpServer } from "node:net";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";

/** A loopback server that can be killed, with its connections, and started again on the same port. */
export async function restartable(server) {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket.on("error", () => {})));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  function kill() {
    server.close();
    for (const socket of sockets) socket.destroy();
  }
  onTestFinished(kill);
  return { port, kill, restart: () => once(server.listen(port, "127.0.0.1"), "listening") };
}

/** `answer(body, response)` may reply itself and return true; otherwise the body is accepted. */
export async function httpReceiver(answer = (_body, _response) => false) {
  const bodies: unknown[] = [];
  const requests: { headers: object; at: number }[] = [];
  const server = createServer(async (request, response) => {
    const body = await text(request).then(JSON.parse, () => undefined);
    requests.push({ headers: request.headers, at: performance.now() });
    if (body === undefined || answer(body, response)) return;
    bodies.push(body);
    response.end();
  });
  const control = await restartable(server);
  const messages = () => bodies.flat().map((one) => one.message);
  return { ...control, url: `http://127.0.0.1:${control.port}/hook/SECRET`, bodies, requests, messages };
}

/** Reads octet-counted syslog frames. */
export async function tcpReceiver() {
  const frames: string[] = [];
  const server = createTcpServer((socket) => {
    let rest = Buffer.alloc(0);
    socket.on("data", (chunk) => {
      rest = Buffer.concat([rest, chunk]);
      for (let space = rest.indexOf(32); space > 0; space = rest.indexOf(32)) {
        const end = space + 1 + Number(rest.toString("latin1", 0, space));
        if (!(end <= rest.length)) break;
        frames.push(rest.toString("utf8", space + 1, end));
        rest = rest.subarray(end);
      }
    });
  });
  return { ...(await restartable(server)), frames };
}

/** What has arrived, once nothing more has for a moment. */
export async function whenQuiet<Item>(read: () => Item[], quietMs = 60) {
  for (let before = -1; before !== read().length; ) {
    before = read().length;
    await new Promise((resolve) => setTimeout(resolve, quietMs));
  }
  return read();
}
