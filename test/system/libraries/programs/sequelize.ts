import { Sequelize } from "sequelize";
import { logging } from "./sequelize-log.js";

const sequelize = new Sequelize(process.env.DATABASE_URL as string, { ...logging });
await sequelize.query("select id from users where password = ?", { replacements: ["CANARY-1"] });
await sequelize.close();
