import { sql } from "drizzle-orm";
import { drizzle } from "drizzle-orm/node-postgres";
import { logger } from "./drizzle-log.js";

const database = drizzle(process.env.DATABASE_URL as string, { logger });
await database.execute(sql`select id from users where password = ${"CANARY-1"}`);
await database.$client.end();
