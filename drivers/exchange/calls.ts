// Every kind of device as one stream of calls, so that one recorder and one player serve all drivers.
import * as z from "zod";
import { isFolder, isJoulescope, isProgram, isUsb, type Link, type MeterClock, type MeterDevice } from "../link.js";

export const deviceDescription = z.object({
  kind: z.enum(["link", "usb", "program", "folder", "joulescope"]),
  simulated: z.boolean().optional(),
  model: z.string().default(""),
  interfaceNumber: z.int().default(0),
  inEndpoint: z.int().default(0),
  packetSize: z
    .int()
    .min(1)
    .max(1 << 16)
    .default(64),
});
export type DeviceDescription = z.output<typeof deviceDescription>;

const bytes = z.instanceof(Uint8Array);
const nothing = z.undefined();
const block = z.object({
  stream: z.string(),
  sample_id: z.number(),
  sample_rate: z.number().positive(),
  decimate_factor: z.number().positive(),
  data: z.union([z.instanceof(Float32Array), bytes]),
});

/** The calls, with what each gives. */
export const RESULTS = {
  read: bytes.optional(),
  readPackets: z.array(bytes).optional(),
  readBlocks: z.array(block).optional(),
  write: nothing,
  controlIn: bytes,
  controlOut: nothing,
  bulkIn: bytes.optional(),
  bulkOut: nothing,
  clearOutHalt: nothing,
  run: nothing,
  readFile: z.string().optional(),
  list: z.array(z.string()),
  publish: nothing,
  subscribe: nothing,
};
export type CallName = keyof typeof RESULTS;

/** Calls that wait for whatever comes. How many a driver makes depends on timing. */
export const isWaiting = (name: CallName): boolean =>
  name === "read" || name === "readPackets" || name === "readBlocks";

/** `args` is what the device is told, and `real` makes the call on it, if there is one. */
export type Intercept = <Result>(
  name: CallName,
  args: unknown[],
  real: () => Promise<Result> | undefined,
) => Promise<Result>;

export function describeDevice(device: MeterDevice): DeviceDescription {
  const kind = isUsb(device) ? "usb" : isProgram(device) ? "program" : isFolder(device) ? "folder" : "link";
  const { simulated, model, interfaceNumber, inEndpoint, packetSize } = device as Partial<DeviceDescription>;
  const details = { simulated, model, interfaceNumber, inEndpoint, packetSize };
  return deviceDescription.parse({ kind: isJoulescope(device) ? "joulescope" : kind, ...details });
}

/** A device of the described kind, all of whose calls go through `call`. A replay has no `inner` one. */
export function interceptedDevice(
  { kind, simulated, model, ...usb }: DeviceDescription,
  call: Intercept,
  inner?: MeterDevice,
  clock?: MeterClock,
): MeterDevice {
  const connection = { name: inner?.name ?? "a saved exchange", simulated, clock, close: async () => inner?.close() };
  const linkOver = (link?: Link): Link => ({
    ...connection,
    read: (timeout_s) => call("read", [], () => link?.read(timeout_s)),
    write: (data) => call("write", [data], () => link?.write(data)),
    discard: () => link?.discard?.(),
    close: async () => link?.close(),
  });
  if (kind === "link") return linkOver(inner as Link | undefined);
  if (kind === "program") {
    const program = inner && isProgram(inner) ? inner : undefined;
    const run = async (args: string[]): Promise<Link> => {
      let link: Link | undefined;
      await call("run", args, () =>
        program?.run(args).then((started) => {
          link = started;
        }),
      );
      return linkOver(link);
    };
    return { ...connection, run };
  }
  if (kind === "folder") {
    const folder = inner && isFolder(inner) ? inner : undefined;
    return {
      ...connection,
      readFile: (path) => call("readFile", [path], () => folder?.readFile(path)),
      list: () => call("list", [], () => folder?.list()),
    };
  }
  if (kind === "joulescope") {
    const port = inner && isJoulescope(inner) ? inner : undefined;
    return {
      ...connection,
      model,
      publish: (topic, value) => call("publish", [topic, value], () => port?.publish(topic, value)),
      subscribe: (streams) => call("subscribe", [...streams], () => port?.subscribe(streams)),
      readBlocks: (timeout_s) => call("readBlocks", [], () => port?.readBlocks(timeout_s)),
    };
  }
  const port = inner && isUsb(inner) ? inner : undefined;
  return {
    ...connection,
    ...usb,
    controlIn: (setup, length) => call("controlIn", [setup, length], () => port?.controlIn(setup, length)),
    controlOut: (setup, data) => call("controlOut", [setup, data], () => port?.controlOut(setup, data)),
    bulkIn: (length, timeout_s) => call("bulkIn", [], () => port?.bulkIn(length, timeout_s)),
    bulkOut: (data) => call("bulkOut", [data], () => port?.bulkOut(data)),
    clearOutHalt: () => call("clearOutHalt", [], () => port?.clearOutHalt()),
    queueBulkIn(transfers: number, length: number) {
      const queue = port?.queueBulkIn(transfers, length);
      return {
        read: (timeout_s: number) => call("readPackets", [], () => queue?.read(timeout_s)),
        stop: async () => queue?.stop(),
      };
    },
  };
}
