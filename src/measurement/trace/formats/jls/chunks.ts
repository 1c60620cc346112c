// The container of a Joulescope file, JLS version 2 (github.com/jetperch/jls, include/jls/format.h).
import type { Seekable } from "../../../../core/seekable.js";
import { crc32c } from "./crc32c.js";

export const JLS_TAG = { sourceDef: 0x01, signalDef: 0x02, data: 0x22, summary: 0x24, utc: 0x3b, end: 0xff } as const;
/** Of the file, and of each chunk. */
export const JLS_HEADER_BYTES = 32;

export interface JlsChunk {
  position: number;
  /** Where the chunk after it starts. */
  end: number;
  /** Where the next chunk of its own list starts, or 0. */
  next: number;
  tag: number;
  meta: number;
  payloadBytes: number;
}

const CRC_BYTES = 4;
const MAX_PAYLOAD_BYTES = 64e6;

/** Reads chunks through a buffer. A view that it gives is good until the next call. */
export class JlsChunkReader {
  private buffer = Buffer.alloc(0);
  private view = new DataView(this.buffer.buffer, 0, 0);
  /** The part of the file that is in the buffer. */
  private start = 0;
  private end = 0;

  constructor(
    private readonly file: Seekable,
    private readonly readBytes: number,
    readonly onDamage: () => void,
  ) {}

  /** The first intact chunk from `from` on. It may reach past the end of a file that is cut off. */
  async find(from: number): Promise<JlsChunk | undefined> {
    for (let position = from; position + JLS_HEADER_BYTES <= this.file.size; position += 8) {
      if (!this.holds(position, JLS_HEADER_BYTES)) await this.load(position, JLS_HEADER_BYTES);
      const { view } = this;
      const at = position - this.start;
      if (view.getUint8(at + 16) === 0 || crc32c(view, at, 28) !== view.getUint32(at + 28, true)) continue;
      const payloadBytes = view.getUint32(at + 20, true);
      return {
        position,
        end: position + JLS_HEADER_BYTES + (payloadBytes && 8 * Math.ceil((payloadBytes + CRC_BYTES) / 8)),
        next: view.getUint32(at, true) + 2 ** 32 * view.getUint32(at + 4, true),
        tag: view.getUint8(at + 16),
        meta: view.getUint16(at + 18, true),
        payloadBytes,
      };
    }
    return undefined;
  }

  /** Undefined if it is cut off, or fails its checksum. */
  async payload({ position, end, payloadBytes }: JlsChunk): Promise<DataView | undefined> {
    if (payloadBytes === 0 || payloadBytes > MAX_PAYLOAD_BYTES || end > this.file.size) return undefined;
    if (!this.holds(position, end - position)) await this.load(position, end - position);
    const at = position - this.start + JLS_HEADER_BYTES;
    if (crc32c(this.view, at, payloadBytes) === this.view.getUint32(end - this.start - CRC_BYTES, true))
      return new DataView(this.view.buffer, at, payloadBytes);
    this.onDamage();
    return undefined;
  }

  private holds(position: number, length: number): boolean {
    return position >= this.start && position + length <= this.end;
  }

  private async load(position: number, length: number): Promise<void> {
    const size = Math.max(length + JLS_HEADER_BYTES, this.readBytes);
    if (this.buffer.length < size) {
      this.buffer = Buffer.allocUnsafeSlow(size);
      this.view = new DataView(this.buffer.buffer);
    }
    this.start = position;
    this.end = position + (await this.file.read(position, this.buffer)).length;
  }
}
