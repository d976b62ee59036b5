// PostgreSQL on loopback, until its input ends. It prints its address.
import { PGlite } from "@electric-sql/pglite";
import { PGLiteSocketServer } from "@electric-sql/pglite-socket";

const db = await PGlite.create();
await db.exec("create table users (id integer, password text)");
const server = new PGLiteSocketServer({ db, host: "127.0.0.1", port: 0, maxConnections: 10 });
await server.start();
console.log(`postgres://postgres:dummy@${server.getServerConn()}/postgres`);
process.stdin.resume().on("end", () => process.exit());
