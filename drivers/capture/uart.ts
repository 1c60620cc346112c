import { messageOf, WattomataError } from "../../src/core/errors.js";
import type { Observer } from "../../src/core/observer.js";
import type { Link } from "../link.js";
import type { UartLine } from "../meter.js";

const POLL_S = 0.05;
const LINE_FEED = 0x0a;
/** A longer line is split, so that a wrong baud rate cannot fill the memory. */
const MAX_LINE_BYTES = 4096;
const BITS_PER_BYTE = 10;
/** The minimum lag is taken over this long: enough for a busy computer, and too short for two clocks to drift apart. */
const LAG_WINDOW_S = 4;
/** A PPK2's samples come up to 0.2 s late during their first second. */
const SETTLING_S = 1.2;

/** Converts the computer's time to the meter's, by the samples that arrived with the least delay (Cristian, 1989). */
export class ClockOffset {
  /** Candidates for the minimum lag, oldest first, with rising lags. */
  private readonly minima: Array<{ host_s: number; lag_s: number }> = [];

  get lag_s(): number {
    return this.minima[0]?.lag_s ?? Number.NaN;
  }

  note(host_s: number, sampled_s: number): void {
    const { minima } = this;
    const lag_s = host_s - sampled_s;
    while ((minima.at(-1)?.lag_s ?? Number.NEGATIVE_INFINITY) >= lag_s) minima.pop();
    minima.push({ host_s, lag_s });
    while ((minima[0]?.host_s ?? host_s) < host_s - LAG_WINDOW_S) minima.shift();
  }
}

/** Reads a board's serial port beside a meter, and gives its lines with times on the meter's clock. */
export class UartReader {
  private readonly offset = new ClockOffset();
  /** With times on the computer's clock. */
  private readonly received: UartLine[] = [];
  private readonly reading: Promise<void>;
  private partial: number[] = [];
  private partialStart_s = 0;
  private sampled_s = 0;
  private last_s = Number.NEGATIVE_INFINITY;
  private isClosed = false;

  constructor(
    private readonly link: Link,
    private readonly baud: number,
    private readonly observer: Observer,
    private readonly now: () => number = () => performance.now() / 1000,
  ) {
    this.reading = this.readAll();
  }

  /** The samples up to `sampled_s` have just arrived. It gives the lines that began before that. */
  take(sampled_s: number): UartLine[] {
    this.offset.note(this.now(), sampled_s);
    this.sampled_s = sampled_s;
    return sampled_s < SETTLING_S ? [] : this.stampUntil(sampled_s);
  }

  /** Closes the port, and gives the rest, with an unfinished last line. */
  async close(): Promise<UartLine[]> {
    this.isClosed = true;
    await this.reading;
    await this.link.close();
    this.endLine();
    return this.stampUntil(Number.POSITIVE_INFINITY);
  }

  private stampUntil(end_s: number): UartLine[] {
    const { received, offset } = this;
    const later = received.findIndex(({ time_s }) => !(time_s - offset.lag_s <= end_s));
    return received.splice(0, later < 0 ? received.length : later).map(({ time_s, text }) => {
      this.last_s = Math.max(this.last_s, time_s - offset.lag_s);
      return { time_s: this.last_s, text };
    });
  }

  private async readAll(): Promise<void> {
    try {
      do {
        const bytes = await this.link.read(POLL_S);
        if (bytes) this.split(bytes, this.now());
      } while (!this.isClosed);
    } catch (error) {
      const cause = error instanceof WattomataError ? error.reason : messageOf(error);
      this.observer.warn({
        code: "uart-log",
        message: `the log ends after ${this.sampled_s.toFixed(1)} s of samples: ${cause}`,
        place: { file: this.link.name },
        nextStep: "A board's own USB port disappears when it resets or sleeps. Use a separate serial adapter.",
      });
    }
  }

  private split(bytes: Uint8Array, arrived_s: number): void {
    for (const [index, byte] of bytes.entries()) {
      // The bytes of one read were on the wire one after the other.
      if (this.partial.length === 0) {
        this.partialStart_s = arrived_s - ((bytes.length - index) * BITS_PER_BYTE) / this.baud;
      }
      this.partial.push(byte);
      if (byte === LINE_FEED || this.partial.length === MAX_LINE_BYTES) this.endLine();
    }
  }

  private endLine(): void {
    const text = Buffer.from(this.partial)
      .toString()
      .replace(/[\r\n\0]/g, "");
    this.partial = [];
    if (text !== "") this.received.push({ time_s: this.partialStart_s, text });
  }
}
