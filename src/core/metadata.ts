import type { JsonValue } from "./event.js";

/** A value with a privacy mark, a format or an attribute. Under `String`, JSON and `inspect` it masks itself. */
export interface Marked<Value = unknown, Kind extends string = string> {
  /** For the type checker only; absent at run time. */
  readonly "~marked": { readonly value: Value; readonly kind: Kind };
  toString(): string;
  toJSON(): JsonValue;
}

/** A value that went through `privacy.private`, `privacy.hash` or `privacy.secret`. */
export type Masked<Value = unknown> = Marked<Value, "private" | "hash" | "secret">;

/** What the `msg` tag returns. */
export type Message = Marked<readonly unknown[], "message">;

/**
 * An application declares the types of its well-known keys here:
 *
 *     declare module "logvine" {
 *       interface LogFields { "user.id": number; email: Masked<string> }
 *     }
 */
// biome-ignore lint/suspicious/noEmptyInterface: applications fill it by declaration merging
export interface LogFields {}

type KnownFields = { readonly [Key in keyof LogFields]?: LogFields[Key] | Marked<LogFields[Key]> | undefined };

// Every function has this member. Ruling it out sends lazy metadata to its own, checked, signature.
type NotAFunction = object & { readonly [Symbol.hasInstance]?: never };

/** Fields of a record. The second form admits values typed by an interface, which has no index signature. */
export type Metadata = KnownFields & ({ readonly [key: string]: unknown } | NotAFunction);

/** Called for each record that is kept, in the caller's async context. */
export type MetadataProvider = () => Metadata | undefined;
