// Builds JLS v2 files for the tests and the benchmark.
import { crc32c } from "../../../../src/measurement/trace/formats/jls/crc32c.js";

export const JLS_TYPE = { f32: 0x2004, f64: 0x4004, u1: 0x0103, u4: 0x0403, i16: 0x1001 };

export interface JlsSignalDef {
  name: string;
  unit?: string;
  rate: number;
  type?: number;
  source?: number;
  /** Samples a summary's entry. */
  decimate?: number;
}

const crcOf = (bytes: Buffer) => crc32c(new DataView(bytes.buffer), bytes.byteOffset, bytes.length);

export function jlsChunk(tag: number, meta: number, payload: Buffer = Buffer.alloc(0), next = 0): Buffer {
  const chunk = Buffer.alloc(32 + (payload.length && 8 * Math.ceil((payload.length + 4) / 8)));
  chunk.writeBigUInt64LE(BigInt(next));
  chunk.writeUInt8(tag, 16);
  chunk.writeUInt16LE(meta, 18);
  chunk.writeUInt32LE(payload.length, 20);
  chunk.writeUInt32LE(crcOf(chunk.subarray(0, 28)), 28);
  if (payload.copy(chunk, 32) > 0) chunk.writeUInt32LE(crcOf(payload), chunk.length - 4);
  return chunk;
}

export const JLS_START = Buffer.concat([Buffer.from("jlsfmt\r\n \n \x1a  \xb2\x1c", "latin1")], 32);
export const JLS_END = jlsChunk(0xff, 0);

export function jlsSignal(id: number, def: JlsSignalDef): Buffer {
  const fields = Buffer.alloc(128);
  fields.writeUInt16LE(def.source ?? 1);
  fields.writeUInt32LE(def.type ?? JLS_TYPE.f32, 4);
  fields.writeUInt32LE(def.rate, 8);
  fields.writeUInt32LE(def.decimate ?? 4, 16);
  return jlsChunk(2, id, Buffer.concat([fields, Buffer.from(`${def.name}\0\x1f${def.unit ?? ""}\0\x1f`)]));
}

function entries(firstId: number, count: number, bits: number, data: ArrayBufferView): Buffer {
  const head = Buffer.alloc(16);
  head.writeBigInt64LE(BigInt(firstId));
  head.writeUInt32LE(count, 8);
  head.writeUInt16LE(bits, 12);
  return Buffer.concat([head, Buffer.from(data.buffer, data.byteOffset, data.byteLength)]);
}

export function jlsData(id: number, firstId: number, data: Float32Array | Float64Array | Int16Array, next = 0): Buffer {
  return jlsChunk(0x22, id, entries(firstId, data.length, 8 * data.BYTES_PER_ELEMENT, data), next);
}

export function jlsPacked(id: number, firstId: number, values: number[], bits = 1, next = 0): Buffer {
  const bytes = new Uint8Array(Math.ceil((values.length * bits) / 8));
  for (const [index, value] of values.entries())
    bytes[(index * bits) >> 3] = (bytes[(index * bits) >> 3] as number) | (value << ((index * bits) & 7));
  return jlsChunk(0x22, id, entries(firstId, values.length, bits, bytes), next);
}

export function jlsSummary(id: number, firstId: number, means: number[]): Buffer {
  const data = Float32Array.from(means.flatMap((mean) => [mean, 0, mean, mean]));
  return jlsChunk(0x24, 0x1000 | id, entries(firstId, means.length, 128, data));
}

export function jlsUtc(id: number, sampleId: number, utc_s: number): Buffer {
  return jlsChunk(0x3b, id, entries(sampleId, 1, 64, BigInt64Array.of(BigInt(utc_s * 2 ** 30))));
}
