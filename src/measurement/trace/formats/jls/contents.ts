// One pass over a JLS file's chunks. The file's own index is not used, since only a closed file has a whole one.
import { WattomataError } from "../../../../core/errors.js";
import type { Seekable } from "../../../../core/seekable.js";
import type { Warn } from "../../warnings.js";
import { JLS_HEADER_BYTES, JLS_TAG, type JlsChunk, JlsChunkReader } from "./chunks.js";

/** A signal's chunks of samples, or of first-level summaries. */
export interface JlsTrack {
  tag: number;
  meta: number;
  /** How many samples one entry stands for. */
  entrySamples: number;
  /** Intact chunks at which reading can begin, from the track's first one on. */
  seekPoints: Array<{ position: number; sampleId: number }>;
  /** Its last few chunks, of which the very last may be cut off. */
  tail: JlsChunk[];
  /** The id after its last sample. */
  endId: number;
}

export interface JlsSignal {
  name: string;
  unit: string;
  sourceId: number;
  dataType: number;
  rate_Hz: number;
  data: JlsTrack;
  summaries: JlsTrack;
  /** The wall clock's time at the sample with the id 0. */
  utcOrigin_s?: number;
}

/** A payload of samples starts with the first one's id, their count, and the bits of each. */
export const PAYLOAD_HEADER_BYTES = 16;

const SCAN_BYTES = 1 << 20;
const SEEK_POINT_BYTES = 4 << 20;
const TAIL_CHUNKS = 4;
const NAMES_OFFSET = 128;
const FIXED_RATE = 0;
const FIRST_SUMMARY_LEVEL = 0x1000;
const UTC_TICKS = 2 ** 30;

export const firstIdOf = (payload: DataView): number => Number(payload.getBigInt64(0, true));

/** Not more than the payload holds. */
export function entryCountOf(payload: DataView): number {
  const room = (8 * (payload.byteLength - PAYLOAD_HEADER_BYTES)) / payload.getUint16(12, true);
  return Math.min(payload.getUint32(8, true), Math.floor(room) || 0);
}

function signalOf(id: number, payload: DataView): JlsSignal | undefined {
  if (payload.byteLength < NAMES_OFFSET || payload.getUint8(2) !== FIXED_RATE) return undefined;
  const names = Buffer.from(payload.buffer, payload.byteOffset, payload.byteLength).toString("utf8", NAMES_OFFSET);
  const [name = "", unit = ""] = names.split("\0").map((text) => text.replace("\x1f", ""));
  const track = (tag: number, meta: number, entrySamples: number): JlsTrack => {
    return { tag, meta, entrySamples, seekPoints: [], tail: [], endId: Number.NEGATIVE_INFINITY };
  };
  return {
    name,
    unit,
    sourceId: payload.getUint16(0, true),
    dataType: payload.getUint32(4, true),
    rate_Hz: payload.getUint32(8, true),
    data: track(JLS_TAG.data, id, 1),
    summaries: track(JLS_TAG.summary, FIRST_SUMMARY_LEVEL | id, payload.getUint32(16, true)),
  };
}

export async function samplePayload(reader: JlsChunkReader, chunk: JlsChunk): Promise<DataView | undefined> {
  return chunk.payloadBytes > PAYLOAD_HEADER_BYTES ? reader.payload(chunk) : undefined;
}

async function addChunk(reader: JlsChunkReader, track: JlsTrack, chunk: JlsChunk): Promise<void> {
  if (track.tail.push(chunk) > TAIL_CHUNKS) track.tail.shift();
  const last = track.seekPoints.at(-1);
  if (last && chunk.position - last.position < SEEK_POINT_BYTES) return;
  const payload = await samplePayload(reader, chunk);
  if (payload) track.seekPoints.push({ position: chunk.position, sampleId: firstIdOf(payload) });
}

async function findEnd(reader: JlsChunkReader, track: JlsTrack): Promise<void> {
  track.endId = track.seekPoints.at(-1)?.sampleId ?? track.endId;
  for (const chunk of track.tail) {
    const payload = await samplePayload(reader, chunk);
    if (payload) track.endId = Math.max(track.endId, firstIdOf(payload) + entryCountOf(payload) * track.entrySamples);
  }
}

export function warnOfDamage(file: string, warn: Warn): void {
  warn({
    code: "damaged-chunk",
    message: "parts of the file fail their checksums, and are left out",
    place: { file },
    nextStep: "Copy the file again from where it was recorded.",
  });
}

/** The signals that have a fixed rate and any samples. */
export async function readJlsContents(content: Seekable, file: string, warn: Warn): Promise<JlsSignal[]> {
  const reader = new JlsChunkReader(content, SCAN_BYTES, () => warnOfDamage(file, warn));
  const byId = new Map<number, JlsSignal | undefined>();
  let [position, isClosed] = [JLS_HEADER_BYTES, false];
  for (let chunk = await reader.find(position); chunk; chunk = await reader.find(position)) {
    if (chunk.position > position) reader.onDamage();
    [position, isClosed] = [chunk.end, isClosed || chunk.tag === JLS_TAG.end];
    const { tag, meta } = chunk;
    const signal = byId.get(meta & 0xff);
    const track = tag === JLS_TAG.data ? signal?.data : signal?.summaries;
    if (track?.tag === tag && track.meta === meta) await addChunk(reader, track, chunk);
    else if (tag === JLS_TAG.signalDef) {
      const payload = await reader.payload(chunk);
      if (payload) byId.set(meta, signalOf(meta, payload));
    } else if (tag === JLS_TAG.utc && signal && signal.utcOrigin_s === undefined && chunk.payloadBytes >= 24) {
      const payload = await reader.payload(chunk);
      if (payload)
        signal.utcOrigin_s = Number(payload.getBigInt64(16, true)) / UTC_TICKS - firstIdOf(payload) / signal.rate_Hz;
    }
  }
  const signals = [...byId.values()].flatMap((signal) =>
    signal && signal.rate_Hz > 0 && signal.data.seekPoints.length + signal.summaries.seekPoints.length > 0
      ? signal
      : [],
  );
  for (const { data, summaries } of signals) for (const track of [data, summaries]) await findEnd(reader, track);
  const place = { file };
  const nextStep = "If the recording went on for longer, copy or save the file again.";
  if (signals.length === 0) throw new WattomataError("the Joulescope file holds no samples", { place, nextStep });
  const message = "the file was not closed, or is cut off, and is read as far as it is whole";
  if (!isClosed) warn({ code: "cut-off", message, place, nextStep });
  return signals;
}
