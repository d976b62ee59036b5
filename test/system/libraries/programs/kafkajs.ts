import { createServer } from "node:net";
import { Kafka } from "kafkajs";
import { logging } from "./kafkajs-log.js";
import { listen } from "./serve.js";

const port = await listen(createServer((socket) => socket.once("data", () => socket.resetAndDestroy())));
const admin = new Kafka({ brokers: [`127.0.0.1:${port}`], retry: { retries: 0 }, ...logging }).admin();
await admin.connect().catch(() => {});
await admin.disconnect();
