import { once } from "node:events";
import roll from "pino-roll";
import { openOver } from "./pino.js";

export async function open(options) {
  const destination = await roll({ file: options.path, size: "10m", sync: true, minLength: 4096 });
  if (destination.fd < 0) await once(destination, "ready");
  return openOver(destination, options);
}
