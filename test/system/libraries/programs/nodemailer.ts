import { createServer } from "node:net";
import { libraryLogger } from "logvine/interop";
import { createTransport } from "nodemailer";
import { listen } from "./serve.js";

const port = await listen(createServer((socket) => socket.end("554 no service\r\n")));
const transport = createTransport({ logger: libraryLogger("nodemailer"), host: "127.0.0.1", port });
await transport.sendMail({ from: "a@example.com", to: "b@example.com", text: "hello" }).catch(() => {});
