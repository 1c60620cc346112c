import { WattomataError } from "../../src/core/errors.js";

export const SAMPLES_PER_BLOCK = 1000;
/** The meter also has lower rates, at which a block would take too long to be checked. */
export const RATES_HZ = {
  binary: [1e3, 2e3, 5e3, 10e3, 20e3, 50e3, 100e3],
  ascii: [1e3, 2e3, 5e3],
};
export const FORMAT_NAMES = { binary: "bin_hexa", ascii: "ascii_dec" } as const;

/** What either stream holds. */
export interface StreamSink {
  sample(amperes: number): void;
  /** Milliseconds on the meter's clock, which wraps at `wrap_ms`. */
  timestamp(time_ms: number, wrap_ms: number): void;
  /** Bytes that were neither a sample nor a frame. */
  damage(): void;
  /** The run is over, for this reason. */
  end(cause: string): void;
}

const RUN_ENDED = "it ended the run by itself, as it does when the host reads too slowly";
const POWER_OFF = "the load's power was switched off";

/** A line without the prompt and the NUL bytes that the meter scatters in its text. */
export function plainLine(line: string): string {
  return line
    .replaceAll("\0", "")
    .replace(/^.*(PowerShield|stlp) >/s, "")
    .trim();
}

export function meterFault(cause: string): WattomataError {
  return new WattomataError(`the PowerShield stopped: ${cause}`, {
    nextStep: "Check the load for a short or an inrush above 50 mA, and try a lower rate.",
  });
}

/** One line of an `ascii_dec` stream. */
export function decodeAsciiLine(text: string, sink: StreamSink): void {
  const line = plainLine(text);
  const [, mantissa, exponent] = /^(\d{4,5})([+-]\d\d)$/.exec(line) ?? [];
  const [, seconds, milliseconds] = /^timestamp:[ <>]*(\d+)s (\d{3})ms/i.exec(line) ?? [];
  if (mantissa) sink.sample(Number(`${mantissa}e${exponent}`));
  else if (seconds) sink.timestamp(1000 * Number(seconds) + Number(milliseconds), 1e6);
  else if (/^err/i.test(line)) sink.end(line);
  else if (line === "end") sink.end(RUN_ENDED);
  else if (line === "pwr off") sink.end(POWER_OFF);
  else if (/^[^a-z]/i.test(line)) sink.damage();
}

export const FRAME_START = 0xf0;
export const TAG = { error: 0xf1, info: 0xf2, timestamp: 0xf3, end: 0xf4, overcurrent: 0xf5, down: 0xf6, power: 0xf9 };
/** The sizes of the frames from F3 to F9. */
const FRAME_SIZES = [9, 4, 4, 4, 6, 6, 5];
const MAX_TEXT_FRAME_BYTES = 256;
const SCALES = Float64Array.from({ length: 15 }, (_, exponent) => 16 ** -exponent);

/** The size of the frame at `offset`: 0 if there is none, and undefined if more bytes must come to tell. */
function frameSize(bytes: Buffer, offset: number, sizes: readonly number[]): number | undefined {
  const tag = bytes[offset + 1] as number;
  if (bytes[offset] !== FRAME_START) return 0;
  let size = sizes[tag - TAG.timestamp];
  if (tag === TAG.error || tag === TAG.info) {
    size = 4;
    while (size < MAX_TEXT_FRAME_BYTES && (bytes[offset + size - 2] ?? 0xff) < 0x80) size++;
  }
  if (size === undefined) return 0;
  if (offset + size > bytes.length) return undefined;
  return bytes.readUInt16BE(offset + size - 2) === 0xffff ? size : 0;
}

function decodeFrame(frame: Buffer, sink: StreamSink): void {
  const tag = frame[1];
  if (tag === TAG.timestamp) sink.timestamp(frame.readUInt32BE(2) & 0x7fffffff, 2 ** 31);
  else if (tag === TAG.error) sink.end(plainLine(frame.toString("latin1", 2, frame.length - 2)));
  else if (tag === TAG.end) sink.end(`${RUN_ENDED}, or after an overcurrent`);
  else if (tag === TAG.overcurrent) sink.end("overcurrent");
  else if (tag === TAG.down || (tag === TAG.power && frame[2] === 0)) sink.end(POWER_OFF);
}

/** A function that takes the next bytes of a `bin_hexa` stream. When misaligned, it skips to the next frame. */
export function binaryDecoder(
  sink: StreamSink,
  { frameSizes = FRAME_SIZES, startsAligned = false } = {},
): (bytes: Uint8Array) => void {
  // The byte before the unread ones is held too: misaligned, a frame's first byte is read as a sample's second.
  let held: Uint8Array = Uint8Array.of(0);
  let isAligned = startsAligned;
  return (next) => {
    const bytes = Buffer.concat([held, next]);
    let offset = 1;
    while (offset + 2 <= bytes.length) {
      const first = bytes[offset] as number;
      if (isAligned && first < FRAME_START) {
        sink.sample((((first & 15) << 8) | (bytes[offset + 1] as number)) * (SCALES[first >> 4] as number));
        offset += 2;
        continue;
      }
      const size = frameSize(bytes, offset, frameSizes);
      if (size === undefined) break;
      if (size > 0) decodeFrame(bytes.subarray(offset, offset + size), sink);
      else if (isAligned) sink.damage();
      offset += size || (isAligned && bytes[offset - 1] === FRAME_START ? -1 : 1);
      isAligned = size > 0;
    }
    held = offset > 0 ? bytes.subarray(offset - 1) : Buffer.concat([Uint8Array.of(0), bytes]);
  };
}
