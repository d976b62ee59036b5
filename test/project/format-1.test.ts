import { readFileSync } from "node:fs";
import { join } from "node:path";
import { multiplex } from "logvine";
import { expect, test, vi } from "vitest";
import { WRITTEN_AT, writeSample } from "../fixtures/format-1.js";
import { ROOT } from "../support/child.js";
import { jsonOutput } from "../support/record.js";

const SAMPLE = join(ROOT, "test/fixtures/format-1.log");

test("both output paths still write format version 1, byte for byte", () => {
  vi.useFakeTimers({ now: new Date(WRITTEN_AT) });
  const [direct, throughEvents] = [jsonOutput(), jsonOutput()];
  writeSample(direct.handler);
  writeSample(multiplex(throughEvents.handler));
  expect([direct.text, throughEvents.text]).toEqual(Array(2).fill(readFileSync(SAMPLE, "utf8")));
});
