import type { MeterType } from "../capabilities.js";
import type { ExchangedCall, MeterExchange } from "./file.js";

/** Maker, model, serial number. */
const SCPI_IDENTITY = /([A-Za-z]{5}[A-Za-z .&-]{0,40}, ?[\w -]{1,30}, ?)([\w-]+)(?=,)/g;
/**
 * What follows the first group names one unit, or the user's computer. Each meter has its own pattern, since binary
 * samples can spell a short one by chance.
 */
const IDENTIFIERS: Partial<Record<MeterType, RegExp>> = {
  n6705: SCPI_IDENTITY,
  truevolt: SCPI_IDENTITY,
  dmm6500: SCPI_IDENTITY,
  ppk2: /(\nHW: )(\d+)/g,
  "stlink-v3pwr": /(STLINK-V3PWR )([\w-]+)/g,
  otii: /("(?:device_id|name)": ?")([^"]+)/g,
  sigrok: /(\b(?:conn|sn)=)([^:\s]+)/g,
};
const MIN_NAME_LENGTH = 4;

/** Replaces each identifier by a number of the same length, so that byte counts and cross-references hold. */
class Pseudonyms {
  readonly known = new Map<string, string>();

  constructor(private readonly pattern?: RegExp) {}

  of(identifier: string): string {
    const { length } = identifier;
    const pseudonym =
      this.known.get(identifier) ??
      String(this.known.size + 1)
        .padStart(length, "0")
        .slice(-length);
    this.known.set(identifier, pseudonym);
    return pseudonym;
  }

  inText(text: string): string {
    const replace = (_: string, before: string, identifier: string): string => before + this.of(identifier);
    return this.pattern ? text.replace(this.pattern, replace) : text;
  }

  inBytes(bytes: Uint8Array): Buffer {
    return Buffer.from(this.inText(Buffer.from(bytes).toString("latin1")), "latin1");
  }
}

/** An identifier may be split over reads, so all that was read is treated as one text. */
function anonymiseReads(calls: ExchangedCall[], pseudonyms: Pseudonyms): void {
  const reads = calls.filter(({ result }) => result instanceof Uint8Array);
  const all = pseudonyms.inBytes(Buffer.concat(reads.map(({ result }) => result as Uint8Array)));
  let offset = 0;
  for (const read of reads) {
    const { length } = read.result as Uint8Array;
    read.result = all.subarray(offset, offset + length);
    offset += length;
  }
}

/** The exchange without serial numbers, addresses and paths. `deviceName` is how its errors name the device. */
export function anonymise(exchange: MeterExchange, deviceName: string): MeterExchange {
  const pseudonyms = new Pseudonyms(IDENTIFIERS[exchange.settings.type]);
  const { port, program, instrument, ...settings } = exchange.settings;
  const inArgument = (arg: unknown): unknown =>
    arg instanceof Uint8Array ? pseudonyms.inBytes(arg) : typeof arg === "string" ? pseudonyms.inText(arg) : arg;
  const calls = exchange.calls.map((call) => ({ ...call, args: call.args.map(inArgument) }));
  anonymiseReads(calls, pseudonyms);
  const named = instrument && (settings.type === "otii" ? pseudonyms.of(instrument) : pseudonyms.inText(instrument));
  const names = [deviceName, port, program, ...pseudonyms.known.keys()].filter(
    (name): name is string => name !== undefined && name.length >= MIN_NAME_LENGTH,
  );
  for (const call of calls) call.error &&= names.reduce((text, name) => text.replaceAll(name, "…"), call.error);
  return { ...exchange, settings: { ...settings, instrument: named }, calls };
}
