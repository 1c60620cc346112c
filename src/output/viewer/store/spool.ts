// For samples that cannot be read at any position: once they outgrow memory, they go to a temporary file, unrounded.
import { randomUUID } from "node:crypto";
import { type FileHandle, open, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { at } from "../../../core/arrays.js";
import { messageOf, WattomataError } from "../../../core/errors.js";
import { chunkEnd } from "../../../measurement/trace/chunk.js";
import type { TimeSpan, TraceChunk, TraceHeader } from "../../../measurement/trace/types.js";
import { bytesOf, chunksTouching, type SampleSource } from "./samples.js";

const MAX_BYTES_IN_MEMORY = 32e6;
const BATCH_BYTES = 5e5;

/** Some chunks, and where they are in the file. */
interface Batch extends TimeSpan {
  position: number;
  length: number;
}

interface CompactChunk extends Omit<TraceChunk, "values" | "volts" | "digital"> {
  values: Float64Array | Float32Array;
  volts?: Float64Array | Float32Array;
  digital?: Uint32Array | Uint8Array;
}

/** In single precision, if that changes none of them. */
function narrowed(values: Float64Array): Float64Array | Float32Array {
  for (let index = 0; index < values.length; index++)
    if (Math.fround(values[index] as number) !== values[index]) return values;
  return new Float32Array(values);
}

function compact({ channels }: TraceHeader, { values, volts, digital, ...rest }: TraceChunk): CompactChunk {
  const levels = digital && channels.length <= 8 ? new Uint8Array(digital) : digital;
  return { ...rest, values: narrowed(values), volts: volts && narrowed(volts), digital: levels };
}

function expand({ values, volts, digital, ...rest }: CompactChunk): TraceChunk {
  const widened = (part: CompactChunk["values"]): Float64Array =>
    part instanceof Float64Array ? part : new Float64Array(part);
  return {
    ...rest,
    values: widened(values),
    volts: volts && widened(volts),
    digital: digital && new Uint32Array(digital),
  };
}

/** It has no name once it is open, so that even a killed process leaves nothing behind. */
async function openTemporaryFile(): Promise<FileHandle> {
  const path = join(tmpdir(), `wattomata-view-${randomUUID()}`);
  const file = await open(path, "wx+", 0o600);
  await rm(path);
  return file;
}

export class SpooledSamples implements SampleSource {
  private readonly batches: Batch[] = [];
  private recent: TraceChunk[] = [];
  private bytes = 0;
  private file?: FileHandle;

  constructor(
    private readonly header: TraceHeader,
    private readonly maxBytes = MAX_BYTES_IN_MEMORY,
  ) {}

  async add(chunk: TraceChunk): Promise<void> {
    this.recent.push(chunk);
    this.bytes += bytesOf(chunk);
    try {
      while (this.bytes > this.maxBytes) await this.writeOldest();
    } catch (error) {
      throw new WattomataError(`the samples cannot be kept in the temporary folder (${messageOf(error)})`, {
        place: { file: tmpdir() },
        nextStep: "Make room there, name another in TMPDIR (on Windows, TEMP), or open a part with --from and --to.",
      });
    }
  }

  async *chunks(span: TimeSpan): AsyncGenerator<TraceChunk> {
    const held = chunksTouching(this.recent, span);
    const batches = this.batches.filter(({ from_s, to_s }) => to_s >= span.from_s && from_s <= span.to_s);
    for (const { position, length } of batches) {
      const { buffer } = await (this.file as FileHandle).read(Buffer.allocUnsafeSlow(length), 0, length, position);
      for (const chunk of deserialize(buffer) as CompactChunk[]) yield expand(chunk);
    }
    yield* held;
  }

  async close(): Promise<void> {
    await this.file?.close();
  }

  private async writeOldest(): Promise<void> {
    let [count, bytes] = [0, 0];
    while (bytes < BATCH_BYTES && count < this.recent.length) bytes += bytesOf(at(this.recent, count++));
    const chunks = this.recent.slice(0, count);
    const content = serialize(chunks.map((chunk) => compact(this.header, chunk)));
    this.file ??= await openTemporaryFile();
    await this.file.writeFile(content);
    const { position = 0, length = 0 } = this.batches.at(-1) ?? {};
    const span = { from_s: at(chunks, 0).start_s, to_s: chunkEnd(at(chunks, count - 1)) };
    this.batches.push({ ...span, position: position + length, length: content.length });
    this.recent = this.recent.slice(count);
    this.bytes -= bytes;
  }
}
