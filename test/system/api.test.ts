import { describe } from "vitest";
import { built, RELEASES } from "../../scripts/released.js";
import { forwardingTests } from "../support/api.js";

describe.each(RELEASES)("logvine/api beside the release %s", (release) => forwardingTests(() => built(release)));
