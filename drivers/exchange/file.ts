// An exchange as gzip-compressed or plain JSON Lines: a header, and then one call a line. docs/recording.md describes it.
import { readFile } from "node:fs/promises";
import { Readable } from "node:stream";
import { createGzip, gunzipSync } from "node:zlib";
import * as z from "zod";
import { checkFormatVersion, explainFileError, WattomataError } from "../../src/core/errors.js";
import { isJsonObject } from "../../src/core/json.js";
import { writeWhole } from "../../src/core/output.js";
import { METER_TYPES } from "../capabilities.js";
import type { MeterSettings } from "../meter.js";
import { type CallName, type DeviceDescription, deviceDescription, RESULTS } from "./calls.js";

const FORMAT = "wattomata-exchange";
const FORMAT_VERSION = 1;
const MAX_FILE_BYTES = 1e9;

export interface ExchangedCall {
  /** When it returned, since the first call. */
  time_s: number;
  call: CallName;
  args: unknown[];
  result?: unknown;
  error?: string;
}

/** All that passed between a driver and its meter. */
export interface MeterExchange {
  settings: MeterSettings;
  /** The options of the test that drove the meter. */
  test: { resistor_ohm?: number; duration_s?: number };
  device: DeviceDescription;
  calls: ExchangedCall[];
}

const hasItsType = ([key, value]: [string, unknown]): boolean => {
  if (/_|^(baud|channel)$/.test(key)) return typeof value === "number" && value > 0;
  if (key === "columns" || key === "inputs") return z.array(z.string()).safeParse(value).success;
  return typeof value === (key === "spikeFilter" ? "boolean" : "string");
};

const header = z.object({
  settings: z.looseObject({ type: z.enum(METER_TYPES) }).refine((given) => Object.entries(given).every(hasItsType)),
  test: z.object({ resistor_ohm: z.number().positive().optional(), duration_s: z.number().positive().optional() }),
  device: deviceDescription,
});

const exchangedCall = z
  .object({
    time_s: z.number(),
    call: z.enum(Object.keys(RESULTS) as CallName[]),
    args: z.array(z.unknown()),
    result: z.unknown().optional(),
    error: z.string().optional(),
  })
  .refine(({ call, result, error }) => error !== undefined || RESULTS[call].safeParse(result).success);

/** Bytes stay readable where they are text. */
export function formatJsonWithBytes(value: unknown): string {
  return JSON.stringify(value, function (this: Record<string, unknown>, key: string, converted: unknown) {
    const item = this[key];
    if (!(item instanceof Uint8Array || item instanceof Float32Array)) return converted;
    const bytes = Buffer.from(item.buffer, item.byteOffset, item.byteLength);
    if (item instanceof Float32Array) return { float32: bytes.toString("base64") };
    const text = bytes.toString("latin1");
    return /^[\t\n\r -~]*$/.test(text) ? { text } : { base64: bytes.toString("base64") };
  });
}

function revive(_: string, value: unknown): unknown {
  if (!isJsonObject(value)) return value;
  const { text, base64, float32 } = value;
  if (typeof text === "string") return Buffer.from(text, "latin1");
  if (typeof base64 === "string") return Buffer.from(base64, "base64");
  return typeof float32 === "string" ? new Float32Array(new Uint8Array(Buffer.from(float32, "base64")).buffer) : value;
}

/** A path that ends in `.gz` is compressed. */
export function writeExchange(path: string, { calls, ...rest }: MeterExchange): Promise<void> {
  function* lines(): Generator<string> {
    yield `${JSON.stringify({ format: FORMAT, version: FORMAT_VERSION, ...rest })}\n`;
    for (const call of calls) yield `${formatJsonWithBytes(call)}\n`;
  }
  return writeWhole(path, /\.gz$/i.test(path) ? Readable.from(lines()).pipe(createGzip()) : lines());
}

export function parseExchange(content: Buffer, file: string): MeterExchange {
  let line = 0;
  try {
    const bytes = content[0] === 0x1f ? gunzipSync(content, { maxOutputLength: MAX_FILE_BYTES }) : content;
    let exchange: MeterExchange | undefined;
    for (let from = 0, to = 0; from < bytes.length; from = to) {
      to = bytes.indexOf(0x0a, from) + 1 || bytes.length;
      line++;
      const text = bytes.toString("utf8", from, to).trim();
      if (text === "") continue;
      const value: unknown = JSON.parse(text, revive);
      if (exchange) exchange.calls.push(exchangedCall.parse(value));
      else if (isJsonObject(value) && value.format === FORMAT) {
        checkFormatVersion("exchange", value.version, FORMAT_VERSION, file);
        exchange = { ...header.parse(value), calls: [] };
      } else break;
    }
    if (exchange) return exchange;
  } catch (error) {
    if (error instanceof WattomataError) throw error;
  }
  throw new WattomataError(line > 1 ? "the exchange is damaged here" : "this is no saved exchange, or it is damaged", {
    place: { file, line: line || undefined },
    nextStep: 'Save one with "wattomata doctor --save-exchange", and pass it on unchanged.',
  });
}

export async function readExchange(file: string): Promise<MeterExchange> {
  const content = await readFile(file).catch((error: unknown) => {
    throw explainFileError(error, file);
  });
  return parseExchange(content, file);
}
