import { hostname } from "node:os";
import type { ConnectionOptions } from "node:tls";
import type { LogEvent } from "../../core/event.js";
import { aName, anInteger, anObject, checkOptions, oneOf } from "../../core/validate.js";
import { syslogMessage } from "../../formats/syslog.js";
import { deliveryHandler } from "./delivery-queue.js";
import { datagramSender, streamSender } from "./sockets.js";
import { DELIVERY_CHECKS, type DeliveryHandler, type DeliveryOptions } from "./transport.js";

export type { DeliveryHandler, DeliveryOptions } from "./transport.js";

const FACILITIES = {
  ...{
    kern: 0,
    user: 1,
    mail: 2,
    daemon: 3,
    auth: 4,
    syslog: 5,
    lpr: 6,
    news: 7,
    uucp: 8,
    cron: 9,
    authpriv: 10,
    ftp: 11,
  },
  ...{ local0: 16, local1: 17, local2: 18, local3: 19, local4: 20, local5: 21, local6: 22, local7: 23 },
};

export interface SyslogHandlerOptions extends DeliveryOptions {
  /** Default: `127.0.0.1`. */
  host?: string | undefined;
  /** Default: 514, or 6514 for TLS. */
  port?: number | undefined;
  /** Default: `udp`, or `tls` when the `tls` option is given. */
  protocol?: "udp" | "tcp" | "tls" | undefined;
  /** For `tls.connect`, such as `ca`, `cert` and `key`. */
  tls?: ConnectionOptions | undefined;
  /** Default: `user`. */
  facility?: keyof typeof FACILITIES | undefined;
  /** Default: the record's label, or else `node`. */
  appName?: string | undefined;
  /** The sender's name in each message. Default: this machine's. */
  hostname?: string | undefined;
  /** Default: `logvine@32473`, under the enterprise number that is reserved for examples. */
  structuredDataId?: string | undefined;
  /** Longer messages are cut, largest values first. Default: 8,000, which rsyslog takes as it is shipped. */
  maxMessageBytes?: number | undefined;
}

/** Sends RFC 5424 messages, with the fields as structured data. */
export function syslogHandler(options: SyslogHandlerOptions = {}): DeliveryHandler {
  checkOptions("syslogHandler()", options, {
    host: aName,
    port: [(value) => anInteger(1)[0](value) && (value as number) < 65_536, "a port from 1 to 65535"],
    protocol: oneOf(["udp", "tcp", "tls"]),
    tls: anObject,
    facility: oneOf(Object.keys(FACILITIES)),
    appName: aName,
    hostname: aName,
    structuredDataId: [
      (value) => /^(?=.{3,32}$)[\w.-]+@[\d.]+$/.test(String(value)),
      "name@number, in at most 32 characters",
    ],
    maxMessageBytes: anInteger(1024),
    ...DELIVERY_CHECKS,
  });
  const { host = "127.0.0.1", tls, protocol = tls ? "tls" : "udp", port = protocol === "tls" ? 6514 : 514 } = options;
  if (tls !== undefined && protocol !== "tls") {
    throw new TypeError(`logvine: "tls" in syslogHandler() has no effect with the protocol "${protocol}"; use "tls"`);
  }
  const sender = {
    facility: FACILITIES[options.facility ?? "user"],
    hostname: options.hostname ?? hostname(),
    appName: options.appName,
    processId: process.pid,
    structuredDataId: options.structuredDataId ?? "logvine@32473",
    maxBytes: options.maxMessageBytes ?? 8000,
  };
  function encode(event: LogEvent): Uint8Array {
    const message = syslogMessage(event, sender);
    return Buffer.from(protocol === "udp" ? message : `${Buffer.byteLength(message)} ${message}`);
  }
  // One datagram a batch, so that a failure repeats none that had gone.
  const connection =
    protocol === "udp"
      ? { batchSize: 1, ...datagramSender(host, port) }
      : { batchSize: 500, ...streamSender(host, port, protocol === "tls" ? (tls ?? {}) : undefined) };
  return deliveryHandler({ name: `syslog at ${host}:${port}`, intervalMs: 0, encode, ...connection }, options);
}
