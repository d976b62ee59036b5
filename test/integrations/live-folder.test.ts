/* Where `allowAttach` agrees to put its socket. */
import { chmodSync, existsSync, mkdirSync, readdirSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { allowAttach } from "logvine/live";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { scratchFolder } from "../support/scratch.js";

let folder: string;
let revoke: () => void;

beforeEach(() => {
  folder = join(scratchFolder(), "sockets");
  revoke = allowAttach({ folder });
  onTestFinished(revoke);
});

describe("the folder", () => {
  test("is made for its user alone", () => {
    expect(statSync(folder).mode & 0o777).toBe(0o700);
  });

  test.each([
    ["that its group can enter", (path) => [mkdirSync(path), chmodSync(path, 0o710)], /other users have access/],
    ["that is a link", (path) => symlinkSync(folder, path), /a link or a file/],
    ["that is a file", (path) => writeFileSync(path, ""), /a link or a file/],
    ["of another user", () => vi.spyOn(process, "geteuid").mockReturnValue(54_321), /belongs to user/],
  ])("%s is refused", (_, prepare, reason) => {
    revoke();
    const path = `${folder}2`;
    prepare(path);
    expect(() => allowAttach({ folder: path })).toThrow(reason);
    expect(existsSync(join(path, `${process.pid}.sock`))).toBe(false);
  });

  test("that is too long, or cannot be made, is refused, as is an unknown option", () => {
    revoke();
    writeFileSync(join(folder, "file"), "");
    expect(() => allowAttach({ folder: join(folder, "a".repeat(100)) })).toThrow(/too long for a socket/);
    expect(() => allowAttach({ folder: join(folder, "file/a") })).toThrow(/cannot be made \(ENOTDIR\)/);
    expect(() => allowAttach({ port: 9229 })).toThrow(/"port"/);
  });

  test("loses what dead processes left, and nothing else", () => {
    revoke();
    const kept = [`${process.ppid}.sock`, `${process.pid}.sock`, "notes.txt"];
    for (const name of [...kept, "99999999.sock", "99999999-2.sock", "99999998.dropped"]) {
      writeFileSync(join(folder, name), "");
    }
    onTestFinished(allowAttach({ folder }));
    expect(readdirSync(folder).sort()).toEqual(kept.sort());
    expect(statSync(join(folder, `${process.pid}.sock`)).isSocket()).toBe(true);
  });
});
