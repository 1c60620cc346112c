import { unique } from "../../../core/arrays.js";
import type { ByteSource } from "../../../core/byte-source.js";
import { WattomataError } from "../../../core/errors.js";
import { openInput } from "../input.js";
import { lineBlocks } from "../lines.js";
import type { TraceOptions } from "../options.js";
import { openTable } from "../table/trace.js";
import type { Trace } from "../types.js";
import type { Warn } from "../warnings.js";

const RAW_FILE = /^(.*)_rawfile_(\d+)\.csv$/i;

export const isStpm = (members: ReadonlyMap<string, ByteSource>): boolean =>
  [...members.keys()].some((name) => RAW_FILE.test(name));

/** STM32CubeMonitor-Power cuts one table of `ms;µA`, without a header, into numbered members. */
export async function openStpm(
  file: string,
  members: ReadonlyMap<string, ByteSource>,
  options: TraceOptions,
  warn: Warn,
): Promise<Trace> {
  const parts = [...members]
    .flatMap(([name, source]) => {
      const [, stem, number] = RAW_FILE.exec(name) ?? [];
      return stem === undefined ? [] : { stem, number: Number(number), source };
    })
    .sort((a, b) => a.number - b.number);
  const stems = unique(parts.map(({ stem }) => stem));
  if (stems.length > 1) {
    throw new WattomataError(`the file holds several acquisitions: ${stems.join(", ")}`, {
      place: { file },
      nextStep: "Unzip it, and zip the _rawfile_ members of one acquisition.",
    });
  }
  async function* read(): AsyncGenerator<Uint8Array> {
    for (const { source } of parts) for await (const { bytes } of lineBlocks(source)) yield Buffer.from(bytes);
  }
  const columns = new Map([["1", "ms"], ["2", "uA"], ...(options.columns ?? [])]);
  // The program never groups thousands, so in 1.234 and in 1,234 the mark stands for decimals.
  const { head } = await openInput({ name: file, read });
  const decimal = options.decimal ?? (head.includes(".") ? "point" : "comma");
  return openTable({ name: file, read }, { ...options, columns, decimal }, warn);
}
