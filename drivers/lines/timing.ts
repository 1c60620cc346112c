import { WattomataError } from "../../src/core/errors.js";
import { median } from "../../src/core/statistics.js";
import { toBase, type Unit } from "../../src/core/units.js";
import { ChunkBuilder } from "../chunk-builder.js";
import type { LineReading } from "./protocol.js";

const WRAP = 2 ** 32;
const STEP_WINDOW = 15;
/** A step this many times the usual one is a gap. A stated rate allows a closer look. */
const GAP_FACTOR = { estimated: 3, stated: 1.5 };
/** One reading from the past is a damaged line. This many in a row are a restart. */
const MAX_BACKWARD = 3;

/** Gives readings their place in time. */
export interface LineTiming {
  readonly chunks: ChunkBuilder;
  /** The time since the first reading. */
  readonly elapsed_s: number;
  add(reading: LineReading): void;
  /** A reading was damaged. */
  skip(): void;
}

/** For lines without a time: reading n is at n / rate. */
export class CountedTiming implements LineTiming {
  readonly chunks: ChunkBuilder;
  private count = 0;

  constructor(private readonly rate_Hz: number) {
    this.chunks = new ChunkBuilder(1 / rate_Hz);
  }

  get elapsed_s(): number {
    return this.count / this.rate_Hz;
  }

  add(reading: LineReading): void {
    this.chunks.add(reading, this.count / this.rate_Hz, ++this.count / this.rate_Hz);
  }

  skip(): void {
    if (this.count > 0) this.count++;
  }
}

/** For lines with the board's time: a reading holds until the next one, or for the usual step if some are missing. */
export class StampedTiming implements LineTiming {
  readonly chunks = new ChunkBuilder();
  elapsed_s = 0;
  /** The reading whose end is not known yet, averaged over the `merged` lines that bear its time. */
  private open?: { reading: LineReading; ticks: number; merged: number };
  private origin?: number;
  private steps: number[] = [];
  private skipped = false;
  private backward = 0;

  constructor(
    private readonly unit: Unit,
    private readonly rate_Hz?: number,
  ) {}

  add(reading: LineReading): void {
    const ticks = this.unwrap(reading.ticks ?? 0);
    const { open } = this;
    if (open && ticks === open.ticks) {
      open.reading.value += (reading.value - open.reading.value) / ++open.merged;
      open.reading.clipped ||= reading.clipped;
      return;
    }
    if (this.seconds(ticks) < this.elapsed_s) {
      this.skip();
      if (++this.backward >= MAX_BACKWARD) throw restarted();
      return;
    }
    // If the open reading lies after this one, its own time was damaged, and it is dropped.
    if (open && ticks > open.ticks) this.close(open.reading, this.seconds(open.ticks), this.seconds(ticks));
    this.open = { reading: { ...reading }, ticks, merged: 1 };
    this.skipped = false;
    this.backward = 0;
  }

  skip(): void {
    this.skipped = true;
  }

  private unwrap(ticks: number): number {
    this.origin ??= ticks;
    const near = this.open?.ticks ?? ticks;
    return ticks + WRAP * Math.round((near - ticks) / WRAP);
  }

  private seconds(ticks: number): number {
    return toBase(ticks - (this.origin ?? 0), this.unit);
  }

  private close(reading: LineReading, start_s: number, next_s: number): void {
    const step = next_s - start_s;
    this.steps = [...this.steps.slice(1 - STEP_WINDOW), step];
    const usual = this.rate_Hz ? Math.max(1 / this.rate_Hz, Math.min(...this.steps)) : median(this.steps);
    const factor = this.rate_Hz || this.skipped ? GAP_FACTOR.stated : GAP_FACTOR.estimated;
    this.elapsed_s = step > factor * usual ? start_s + usual : next_s;
    this.chunks.add(reading, start_s, this.elapsed_s);
  }
}

function restarted(): WattomataError {
  return new WattomataError("the meter's clock went backwards, so its board has restarted", {
    nextStep: "Check the board's power, and that the time column counts in 32 bits.",
  });
}
