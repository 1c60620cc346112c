import type { Warn } from "../warnings.js";

const MAX_FRAMES = 1 << 16;

interface Framing {
  file: string;
  frameBytes: number;
  /** The length of a header. */
  skip?: number;
  /** The last frame may be shorter, and comes as a block of its own. */
  keepRest?: boolean;
}

/** Binary content in blocks of whole frames. A frame that is cut off at the end is left out, with a warning. */
export async function* frameBlocks(
  pieces: AsyncIterable<Uint8Array>,
  { frameBytes, skip = 0, file, keepRest }: Framing,
  warn: Warn,
): AsyncGenerator<DataView> {
  let rest: Uint8Array = new Uint8Array(0);
  let toSkip = skip;
  for await (const piece of pieces) {
    const bytes = rest.length > 0 ? Buffer.concat([rest, piece]) : piece.subarray(toSkip);
    toSkip = Math.max(0, toSkip - piece.length);
    const whole = bytes.length - (bytes.length % frameBytes);
    for (let start = 0; start < whole; start += MAX_FRAMES * frameBytes) {
      yield new DataView(bytes.buffer, bytes.byteOffset + start, Math.min(MAX_FRAMES * frameBytes, whole - start));
    }
    rest = bytes.subarray(whole);
  }
  if (rest.length === 0) return;
  if (keepRest) return yield new DataView(rest.buffer, rest.byteOffset, rest.length);
  const message = "the last sample is cut off, and is left out";
  warn({ code: "cut-off", message, place: { file }, nextStep: "If more is missing, copy or save the file again." });
}
