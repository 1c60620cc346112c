import { createRequire } from "node:module";
import { join } from "node:path";
import { messageOf, WattomataError } from "../../src/core/errors.js";
import type { JoulescopeBlock, JoulescopePort } from "../link.js";
import { disconnected, Inbox } from "../transports/inbox.js";

export const JOULESCOPE_PACKAGE = "joulescope_driver";
const TIMEOUT_MS = 2000;
const UPDATES = 2;
const POWER_ON_SETTINGS = 0;
/** Beyond this, blocks are dropped and leave a gap. It is 7 s of a JS220's streams. */
const MAX_WAITING_BYTES = 128 << 20;

/** What we use of the vendor's class. Its calls block, and throw bare messages. */
export interface JoulescopeBinding {
  /** Only a stand-in has it. */
  readonly simulated?: boolean;
  device_paths(): string[];
  open(path: string, mode: number): void;
  publish(topic: string, value: string | number, timeout_ms: number): void;
  subscribe(
    topic: string,
    flags: number,
    callback: (topic: string, value: unknown) => void,
    timeout_ms: number,
  ): () => void;
  close(path: string): void;
  finalize(): void;
}

/** The user installs the package: beside Wattomata, or in the project where the command runs. */
export function findJoulescopePackage(): string | undefined {
  for (const base of [import.meta.url, join(process.cwd(), "package.json")]) {
    try {
      return createRequire(base).resolve(JOULESCOPE_PACKAGE);
    } catch {
      // It is not installed there.
    }
  }
  return undefined;
}

export const INSTALL_JOULESCOPE = `Run "npm install ${JOULESCOPE_PACKAGE}" in this folder, or where Wattomata is installed.`;

export function loadJoulescopeDriver(): JoulescopeBinding {
  const path = findJoulescopePackage();
  let cause = "is not installed";
  try {
    if (path) return new (createRequire(import.meta.url)(path) as new () => JoulescopeBinding)();
  } catch (error) {
    cause = `cannot be loaded (${messageOf(error).split("\n")[0]})`;
  }
  throw new WattomataError(`a Joulescope needs its vendor's package "${JOULESCOPE_PACKAGE}", which ${cause}`, {
    nextStep: INSTALL_JOULESCOPE,
  });
}

function choosePath(binding: JoulescopeBinding, serialNumber?: string): string {
  // Paths read backend/model/serial. Without a device there is one empty path, and a bootloader's model starts with &.
  const paths = binding.device_paths().filter((path) => /^\w+\/js(110|220)\/[^/]+$/.test(path));
  const serialOf = (path: string): string => path.split("/")[2] as string;
  const [only, other] = paths.filter((path) => serialNumber === undefined || serialOf(path) === serialNumber);
  if (only && !other) return only;
  const named = serialNumber === undefined ? "" : ` with the serial number ${serialNumber}`;
  throw new WattomataError(`${only ? "more than one" : "no"} Joulescope JS110 or JS220${named} is on USB`, {
    nextStep:
      paths.length > 0
        ? `Choose a port from: ${paths.map((path) => `usb:${serialOf(path)}`).join(", ")}.`
        : 'Plug it in. On Linux, "wattomata doctor" prints the udev rule that it needs.',
  });
}

function quietly(call: () => void): void {
  try {
    call();
  } catch {
    // The device has been unplugged.
  }
}

function portOn(binding: JoulescopeBinding, path: string): JoulescopePort {
  const [, model = "", serialNumber] = path.split("/");
  const name = `usb:${serialNumber}`;
  let isFull = false;
  const backlog = { pause: () => (isFull = true), resume: () => (isFull = false) };
  const inbox = new Inbox<JoulescopeBlock & { byteLength: number }>(backlog, MAX_WAITING_BYTES);
  const onRemoval = (_: string, removed: unknown): void => {
    if (removed === path) inbox.fail(disconnected(name, "it was unplugged"));
  };
  const unwatch = binding.subscribe("@/!remove", UPDATES, onRemoval, TIMEOUT_MS);
  const unsubscribers: Array<() => void> = [];
  const checked = <T>(what: string, call: () => T): T => {
    inbox.throwIfFailed();
    try {
      return call();
    } catch (error) {
      throw new WattomataError(`the Joulescope refused ${what} (${messageOf(error)})`, {
        place: { file: name },
        nextStep: "Check its cable, and update its firmware with the vendor's app.",
      });
    }
  };
  return {
    name,
    model,
    simulated: binding.simulated,
    publish: async (topic, value) =>
      checked(`${topic} = ${value}`, () => binding.publish(`${path}/${topic}`, value, TIMEOUT_MS)),
    async subscribe(streams: readonly string[]): Promise<void> {
      unsubscribers.splice(0).forEach(quietly);
      inbox.discard();
      for (const stream of streams) {
        const receive = (_: string, value: unknown): void => {
          const { sample_id, sample_rate, decimate_factor, data } = value as JoulescopeBlock;
          if (isFull) return;
          inbox.add({
            stream,
            sample_id: Number(sample_id),
            sample_rate,
            decimate_factor,
            data,
            byteLength: data.byteLength,
          });
        };
        unsubscribers.push(
          checked(stream, () => binding.subscribe(`${path}/${stream}/!data`, UPDATES, receive, TIMEOUT_MS)),
        );
      }
    },
    readBlocks: (timeout_s) => inbox.readPieces(timeout_s),
    async close(): Promise<void> {
      [...unsubscribers.splice(0), unwatch, () => binding.close(path), () => binding.finalize()].forEach(quietly);
    },
  };
}

/** Opens the one Joulescope that is wanted, with its power-on settings. The port then owns the binding. */
export function openJoulescope(binding: JoulescopeBinding, serialNumber?: string): JoulescopePort {
  try {
    const path = choosePath(binding, serialNumber);
    binding.open(path, POWER_ON_SETTINGS);
    return portOn(binding, path);
  } catch (error) {
    // Its threads would keep the process alive.
    quietly(() => binding.finalize());
    if (error instanceof WattomataError) throw error;
    throw new WattomataError(`the Joulescope cannot be opened (${messageOf(error)})`, {
      nextStep: 'Close the vendor\'s app. On Linux, "wattomata doctor" prints the udev rule that it needs.',
    });
  }
}
