import knex from "knex";
import { libraryLogger } from "logvine/interop";

const database = knex({ log: libraryLogger("knex"), debug: true, client: "pg", connection: process.env.DATABASE_URL });
await database("users").where({ password: "CANARY-1" }).select("id");
database("users").limit(Number.NaN);
await database.destroy();
