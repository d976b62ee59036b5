import { Octokit } from "@octokit/core";
import { requestLog } from "@octokit/plugin-request-log";
import { libraryLogger } from "logvine/interop";
import { answering } from "./serve.js";

const baseUrl = await answering([200, {}], [404, { message: "Not Found" }]);
const octokit = new (Octokit.plugin(requestLog))({ log: libraryLogger("octokit"), baseUrl, auth: "CANARY-dummy" });
await octokit.request("GET /user");
await octokit.request("GET /emojis").catch(() => {});
