import { ListQueuesCommand, SQSClient } from "@aws-sdk/client-sqs";
import { libraryLogger } from "logvine/interop";
import { answering } from "./serve.js";

const client = new SQSClient({
  logger: libraryLogger("aws"),
  endpoint: await answering([200, { QueueUrls: [] }], [400, { __type: "InvalidAddress", message: "no queue" }]),
  region: "us-east-1",
  defaultsMode: "standard",
  credentials: { accessKeyId: "dummy", secretAccessKey: "CANARY-dummy" },
});
await client.send(new ListQueuesCommand({ QueueNamePrefix: "orders" }));
await client.send(new ListQueuesCommand({})).catch(() => {});
client.destroy();
