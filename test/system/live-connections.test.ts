import { once } from "node:events";
import { connect } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { machine, soon } from "../support/live.js";

test("idle connections give way to the command, and a viewer does not", async () => {
  const { application, attach, command, folder } = machine();
  const app = await application();
  const viewer = await attach(app.pid);
  const idle = [];
  for (let count = 0; count < 40; count++) {
    const socket = connect(join(folder, `${app.pid}.sock`)).on("error", () => {});
    onTestFinished(() => void socket.destroy());
    await once(socket, "connect");
    idle.push(socket);
  }
  expect(JSON.parse(await text(idle[0]))).toEqual(["refused", "it has 32 connections already"]);
  expect(await command(["level", app.pid, "debug"]).done).toMatchObject({ status: 0 });
  await soon(() => expect(viewer.output.stdout).toContain("log level changed"));
});

test("a process that hangs up is not said to have no socket", async () => {
  const { application, command, folder } = machine();
  const app = await application(`require("node:fs").mkdirSync("${folder}", 0o700);
    require("node:net").createServer((socket) => socket.destroy()).listen("${folder}/" + process.pid + ".sock")`);
  for (const target of [[app.pid], []]) {
    const { status, stderr } = await command(["attach", ...target]).done;
    expect([status, stderr]).toEqual([2, expect.stringContaining(`process ${app.pid} hung up without an answer`)]);
  }
});
