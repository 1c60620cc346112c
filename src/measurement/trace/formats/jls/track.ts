import { firstWhere } from "../../../../core/arrays.js";
import type { Seekable } from "../../../../core/seekable.js";
import { JlsChunkReader } from "./chunks.js";
import { entryCountOf, firstIdOf, type JlsTrack, PAYLOAD_HEADER_BYTES as START, samplePayload } from "./contents.js";

/** Reads the entry with an index from a chunk's payload. */
export type EntryDecoder = (payload: DataView, index: number) => number;

/** Sample n of a block has the id `floor(first + n * step)` in a signal, whose rate may differ from the block's. */
export interface IdGrid {
  first: number;
  step: number;
}

/** From the first index up to, but without, the second. */
export type IndexRange = [from: number, to: number];

const READ_BYTES = 1 << 16;
const [SIGNED, UNSIGNED, FLOAT] = [1, 3, 4];

const float32: EntryDecoder = (payload, index) => payload.getFloat32(START + 4 * index, true);

/** The data type holds the kind of number, its bits, and the place of a fixed point. Unknown ones give nothing. */
export function sampleDecoder(dataType: number): EntryDecoder | undefined {
  const [kind, bits, point] = [dataType & 0x0f, (dataType >> 8) & 0xff, (dataType >> 16) & 0xff];
  if (kind === FLOAT && bits === 32) return float32;
  if (kind === FLOAT && bits === 64) return (payload, index) => payload.getFloat64(START + 8 * index, true);
  if (kind !== SIGNED && kind !== UNSIGNED) return undefined;
  if (bits === 1) return (payload, index) => (payload.getUint8(START + (index >> 3)) >> (index & 7)) & 1;
  if (bits !== 4 && !(bits > 0 && bits <= 64 && bits % 8 === 0)) return undefined;
  const [topBits, bytes] = [Math.min(bits, 8), Math.ceil(bits / 8)];
  return (payload, index) => {
    const start = START + Math.floor((index * bits) / 8);
    let value = payload.getUint8(start + bytes - 1);
    if (bits === 4) value = (value >> (4 * (index & 1))) & 15;
    if (kind === SIGNED && value >= 1 << (topBits - 1)) value -= 1 << topBits;
    for (let byte = bytes - 2; byte >= 0; byte--) value = 256 * value + payload.getUint8(start + byte);
    return value / 2 ** point;
  };
}

/** A summary's entry is a mean, a deviation, a minimum and a maximum, as float32 or float64. */
export const summaryMean: EntryDecoder = (payload, index) =>
  payload.getUint16(12, true) === 256
    ? payload.getFloat64(START + 32 * index, true)
    : payload.getFloat32(START + 16 * index, true);

/** Reads one track forwards. */
export class TrackCursor {
  private readonly reader: JlsChunkReader;
  private position = 0;
  private loaded?: { payload: DataView; firstId: number; endId: number };

  constructor(
    file: Seekable,
    private readonly track: JlsTrack,
    private readonly entry: { decode: EntryDecoder; bits: readonly number[] },
    onDamage: () => void,
  ) {
    this.reader = new JlsChunkReader(file, READ_BYTES, onDamage);
  }

  /** Fills a range of `into`, and returns the parts of it for which the track has nothing. */
  async fill(into: Float64Array, { first, step }: IdGrid, [from, to]: IndexRange): Promise<IndexRange[]> {
    const idOf = (index: number): number => Math.floor(first + index * step);
    const reaching = (id: number): number => firstWhere(to, (index) => idOf(index) >= id);
    const missing: IndexRange[] = [];
    for (let done = from; done < to; ) {
      const chunk = await this.chunkFor(idOf(done));
      const start = chunk ? Math.max(done, reaching(chunk.firstId)) : to;
      if (start > done) missing.push([done, start]);
      if (!chunk) break;
      done = Math.max(start, reaching(chunk.endId));
      this.copy(chunk.payload, into, { first: first - chunk.firstId, step }, start, done);
    }
    return missing;
  }

  private copy(payload: DataView, into: Float64Array, { first, step }: IdGrid, from: number, to: number): void {
    const { decode } = this.entry;
    const { entrySamples } = this.track;
    if (decode === float32 && step === 1) {
      let position = START + 4 * (Math.floor(first) + from);
      for (let index = from; index < to; index++, position += 4) into[index] = payload.getFloat32(position, true);
      return;
    }
    const last = entryCountOf(payload) - 1;
    for (let index = from; index < to; index++)
      into[index] = decode(payload, Math.max(0, Math.min(last, Math.floor((first + index * step) / entrySamples))));
  }

  /** The chunk that holds the sample, or else the next one. */
  private async chunkFor(id: number): Promise<TrackCursor["loaded"]> {
    if (this.loaded && this.loaded.endId > id) return this.loaded;
    const { seekPoints, tail, tag, meta, entrySamples } = this.track;
    const after = firstWhere(seekPoints.length, (index) => (seekPoints[index]?.sampleId ?? 0) > id);
    this.position = Math.max(this.position, seekPoints[Math.max(0, after - 1)]?.position ?? Number.POSITIVE_INFINITY);
    this.loaded = undefined;
    const last = tail.at(-1)?.position ?? 0;
    while (this.position <= last) {
      const chunk = await this.reader.find(this.position);
      if (!chunk) break;
      const isOwn = chunk.tag === tag && chunk.meta === meta;
      this.position = isOwn && chunk.next > chunk.end && chunk.next <= last ? chunk.next : chunk.end;
      if (!isOwn) continue;
      const payload = await samplePayload(this.reader, chunk);
      if (!payload || !this.entry.bits.includes(payload.getUint16(12, true))) continue;
      const firstId = firstIdOf(payload);
      this.loaded = { payload, firstId, endId: firstId + entryCountOf(payload) * entrySamples };
      if (this.loaded.endId > id) return this.loaded;
      this.loaded = undefined;
    }
    return undefined;
  }
}
