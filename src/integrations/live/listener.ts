import { appendFileSync, rmSync } from "node:fs";
import { createServer, type Server, type Socket } from "node:net";
import { basename } from "node:path";
import { threadId } from "node:worker_threads";
import { parseLevelRules } from "../../core/level-rules.js";
import type { LevelRules } from "../../core/levels.js";
import { state } from "../../core/state.js";
import { Logger } from "../../logger/logger.js";
import { attempt, report } from "../../record/failures.js";
import { abortAtExit } from "../../work/listing.js";
import { farewellPath, socketPath, sweep } from "./folder.js";
import { Outbox } from "./outbox.js";
import { applyOverlay, type Viewer } from "./overlay.js";
import { LONGEST_REQUEST, noteLine, parseRequest, type Request } from "./protocol.js";
import { workList } from "./work.js";

const MOST_VIEWERS = 8;
const MOST_CONNECTIONS = 32;
const REQUEST_MILLISECONDS = 10_000;

/** The arguments of a process can hold secrets, so only its label or its script names it. */
function processName(): string {
  return state.configuration.choices.label ?? basename(process.argv[1] ?? process.title);
}

/** At a level of its own, so that it is written whatever the change. */
function announce(message: string, fields: Record<string, string> = {}): void {
  Logger.for("logvine").withLevel("notice").notice(message, fields);
}

/** The socket of this thread, its viewers, and the change of level in force. */
export class Listener {
  readonly #folder: string;
  readonly #path: string;
  readonly #server: Server;
  readonly #sockets = new Set<Socket>();
  readonly #viewers = new Map<Socket, Viewer & { readonly pid: number }>();
  #change: { readonly rules: LevelRules; readonly timer: NodeJS.Timeout } | undefined;
  readonly #onExit = (code: number): void => {
    // A viewer is to see how the open work ends.
    if (this.#viewers.size > 0) abortAtExit(code);
    this.#hangUp();
  };

  constructor(folder: string) {
    this.#folder = folder;
    const path = socketPath(folder, process.pid, threadId);
    this.#path = path;
    sweep(folder);
    // In a container each run has the same id.
    rmSync(path, { force: true });
    this.#server = createServer((socket) => this.#accept(socket));
    this.#server.on("error", (error) => report(error, "allowAttach()"));
    // Without `exclusive`, a cluster's worker would ask the primary for the socket.
    this.#server.listen({ path, exclusive: true }).unref();
    process.on("exit", this.#onExit);
  }

  close(): void {
    process.off("exit", this.#onExit);
    this.#hangUp();
    this.#server.close();
    this.#reset();
  }

  #hangUp(): void {
    attempt("allowAttach()", () => {
      for (const { outbox, pid } of this.#viewers.values()) {
        const lost = outbox.close();
        if (lost > 0) appendFileSync(farewellPath(this.#folder, pid), `${lost}\n`);
      }
      rmSync(this.#path, { force: true });
    });
    for (const socket of this.#sockets) socket.destroy();
    this.#viewers.clear();
    this.#apply();
  }

  #apply(): void {
    applyOverlay([...this.#viewers.values()], this.#change?.rules);
  }

  /** The oldest connection that is no viewer gives way, so that idle ones lock nobody out. */
  #makeRoom(): void {
    const oldest = [...this.#sockets].find((socket) => !this.#viewers.has(socket)) as Socket;
    this.#sockets.delete(oldest);
    if (oldest.writable) oldest.write(noteLine(["refused", `it has ${MOST_CONNECTIONS} connections already`]));
    oldest.destroy();
  }

  #accept(socket: Socket): void {
    if (this.#sockets.size >= MOST_CONNECTIONS) this.#makeRoom();
    this.#sockets.add(socket.unref());
    const deadline = setTimeout(() => socket.destroy(), REQUEST_MILLISECONDS).unref();
    let received: Buffer | undefined = Buffer.alloc(0);
    // A viewer that vanishes is no fault of the application.
    socket.on("error", () => {});
    socket.on("close", () => {
      clearTimeout(deadline);
      this.#sockets.delete(socket);
      if (this.#viewers.delete(socket)) this.#apply();
    });
    socket.on("data", (chunk: Buffer) => {
      if (received === undefined) return void socket.destroy();
      const bytes = Buffer.concat([received, chunk]);
      const end = bytes.subarray(0, LONGEST_REQUEST).indexOf("\n");
      received = end < 0 && bytes.length < LONGEST_REQUEST ? bytes : undefined;
      if (received !== undefined) return;
      try {
        if (end < 0) throw new RangeError(`a request may have ${LONGEST_REQUEST} bytes`);
        this.#answer(parseRequest(bytes.toString("utf8", 0, end)), socket);
        if (this.#viewers.has(socket)) clearTimeout(deadline);
      } catch (thrown) {
        socket.end(noteLine(["refused", (thrown as Error).message.replace(/^logvine: /, "")]));
      }
    });
  }

  #answer(request: Request, socket: Socket): void {
    const greeting = noteLine(["ok", processName()]);
    if (request.ask === "watch") {
      if (this.#viewers.size >= MOST_VIEWERS) throw new RangeError(`it has ${MOST_VIEWERS} viewers already`);
      this.#viewers.set(socket, { interest: request, pid: request.viewer, outbox: new Outbox(socket, greeting) });
      this.#apply();
      // Going last lets the viewer see what the application's own listeners log.
      process.off("exit", this.#onExit).on("exit", this.#onExit);
      return;
    }
    if (request.ask === "level") this.#changeLevel(request.rules, request.milliseconds);
    if (request.ask === "reset") this.#reset();
    socket.end(request.ask === "work" ? greeting + noteLine(["work", workList()]) : greeting);
  }

  #changeLevel(text: string, milliseconds: number): void {
    const rules = parseLevelRules(text, "the request", (error) => {
      throw error;
    });
    clearTimeout(this.#change?.timer);
    this.#change = { rules, timer: setTimeout(() => this.#reset(), milliseconds).unref() };
    this.#apply();
    announce("log level changed", { rules: text, until: new Date(Date.now() + milliseconds).toISOString() });
  }

  #reset(): void {
    if (this.#change === undefined) return;
    clearTimeout(this.#change.timer);
    this.#change = undefined;
    this.#apply();
    announce("log level restored");
  }
}
