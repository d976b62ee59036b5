import { WebClient } from "@slack/web-api";
import { libraryLogger } from "logvine/interop";
import { answering } from "./serve.js";

const slackApiUrl = await answering([200, { ok: true, response_metadata: { warnings: ["missing_charset"] } }]);
const client = new WebClient("xoxb-CANARY-dummy", { logger: libraryLogger("slack"), slackApiUrl });
await client.chat.postMessage({ channel: "C1", text: "hello" });
