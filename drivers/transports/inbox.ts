import { WattomataError } from "../../src/core/errors.js";

/** Past this, the source is paused, so that a slow disk cannot fill the memory. It is 20 s of a PPK2's stream. */
const MAX_BYTES = 8 << 20;
const MAX_BYTES_PER_READ = 1 << 16;

export function disconnected(name: string, cause: string): WattomataError {
  return new WattomataError(`the device was disconnected (${cause})`, {
    place: { file: name },
    nextStep: "Check its cable and its power.",
  });
}

/** Holds what a source pushes until a link's `read` asks for it. A fault is thrown only after all bytes before it. */
export class Inbox<Piece extends { byteLength: number } = Uint8Array> {
  private pieces: Piece[] = [];
  private size = 0;
  private fault?: Error;
  private wake?: () => void;

  constructor(
    private readonly source?: { pause(): unknown; resume(): unknown },
    private readonly maxBytes = MAX_BYTES,
  ) {}

  add(piece: Piece): void {
    if (piece.byteLength === 0) return;
    this.pieces.push(piece);
    this.size += piece.byteLength;
    if (this.size > this.maxBytes) this.source?.pause();
    this.wake?.();
  }

  fail(fault: Error): void {
    this.fault ??= fault;
    this.wake?.();
  }

  throwIfFailed(): void {
    if (this.fault) throw this.fault;
  }

  discard(): void {
    this.pieces = [];
    this.size = 0;
    this.source?.resume();
  }

  async read(this: Inbox, timeout_s: number): Promise<Uint8Array | undefined> {
    const pieces = await this.readPieces(timeout_s);
    return pieces && Buffer.concat(pieces);
  }

  async readPieces(timeout_s: number): Promise<Piece[] | undefined> {
    if (this.size === 0 && !this.fault && timeout_s > 0) await this.wait(timeout_s);
    if (this.size > 0) return this.take();
    this.throwIfFailed();
    return undefined;
  }

  private async wait(timeout_s: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.wake = resolve;
      // After a stall, timers run before the input that came meanwhile; one more turn lets it in.
      timer = setTimeout(() => setImmediate(resolve), timeout_s * 1000);
    });
    clearTimeout(timer);
    this.wake = undefined;
  }

  private take(): Piece[] {
    let count = 0;
    let taken = 0;
    for (const piece of this.pieces) {
      if (taken >= MAX_BYTES_PER_READ) break;
      taken += piece.byteLength;
      count++;
    }
    this.size -= taken;
    if (this.size <= this.maxBytes / 2) this.source?.resume();
    return this.pieces.splice(0, count);
  }
}
