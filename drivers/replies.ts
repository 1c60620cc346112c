import type { Watchdog } from "./reading.js";

const LINE_FEED = 0x0a;
const MAX_LINE_BYTES = 4096;

/** Reads a meter's answers by line or by count, and keeps the bytes that came after them. */
export class Replies {
  private held: Uint8Array = new Uint8Array(0);

  get isEmpty(): boolean {
    return this.held.length === 0;
  }

  /** The next line, without its end. Of a long run of stale bytes, only the last part is kept. */
  async line(watchdog: Watchdog): Promise<string> {
    while (!this.held.includes(LINE_FEED)) {
      this.held = this.held.subarray(-MAX_LINE_BYTES);
      await this.fill(watchdog);
    }
    const line = await this.bytes(this.held.indexOf(LINE_FEED) + 1, watchdog);
    return Buffer.from(line).toString("latin1").trimEnd();
  }

  async bytes(count: number, watchdog: Watchdog): Promise<Uint8Array> {
    while (this.held.length < count) await this.fill(watchdog);
    const taken = this.held.subarray(0, count);
    this.held = this.held.subarray(count);
    return taken;
  }

  /** Takes out all that is held. */
  rest(): Uint8Array {
    const { held } = this;
    this.held = new Uint8Array(0);
    return held;
  }

  private async fill(watchdog: Watchdog): Promise<void> {
    const bytes = await watchdog.read();
    if (bytes) this.held = Buffer.concat([this.held, bytes]);
  }
}
