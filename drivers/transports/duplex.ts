import type { Duplex } from "node:stream";
import type { Link } from "../link.js";
import { disconnected, Inbox } from "./inbox.js";

/** A link over one of Node's streams. `shut` releases what lies under it. */
export function duplexLink(name: string, stream: Duplex, shut: () => Promise<void>): Link {
  const inbox = new Inbox(stream);
  const writers = new Set<(error: Error) => void>();
  const fail = (cause: string): void => {
    inbox.fail(disconnected(name, cause));
    for (const reject of writers) reject(disconnected(name, cause));
  };
  stream.on("data", (bytes: Buffer) => inbox.add(bytes));
  stream.on("error", (error) => fail(error.message));
  stream.on("close", () => fail("the connection closed"));
  let closing: Promise<void> | undefined;
  return {
    name,
    read: (timeout_s) => inbox.read(timeout_s),
    discard: () => inbox.discard(),
    write: (bytes) =>
      new Promise((resolve, reject) => {
        inbox.throwIfFailed();
        writers.add(reject);
        stream.write(bytes, (error) => {
          writers.delete(reject);
          if (error) reject(disconnected(name, error.message));
          else resolve();
        });
      }),
    close(): Promise<void> {
      closing ??= shut().then(() => fail("the connection closed"));
      return closing;
    },
  };
}
