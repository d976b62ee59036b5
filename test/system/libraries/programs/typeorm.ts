import { DataSource } from "typeorm";
import { logger } from "./typeorm-log.js";

const source = await new DataSource({ logger, type: "postgres", url: process.env.DATABASE_URL }).initialize();
await source.query("select id from users where password = $1", ["CANARY-1"]);
await source.query("select id from nowhere").catch(() => {});
await source.destroy();
