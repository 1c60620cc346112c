import { WattomataError } from "../../src/core/errors.js";
import { mean } from "../../src/core/statistics.js";
import type { TraceChunk } from "../../src/measurement/trace/types.js";
import { ChunkBuilder } from "../chunk-builder.js";
import type { StreamDecoder } from "../reading.js";
import {
  FLAG,
  type MonsoonModel,
  type Packet,
  PERIOD_S,
  parsePacket,
  type RangeScale,
  SAMPLE_TYPE,
  type Scales,
} from "./protocol.js";

const CALIBRATION_WINDOW = 5;
/** Just after the start, the dropped count often reads this for no reason. */
const FALSE_DROPPED = 0xffff;
const SETTLING_SLOTS = 1 / PERIOD_S;
const MAX_RAMP_SLOTS = 2 / PERIOD_S;

/** One range's running calibration. */
class Range {
  private zeros: number[] = [];
  private references: number[] = [];
  private zero = Number.NaN;
  private span = Number.NaN;

  constructor(private readonly scale: RangeScale) {}

  get isReady(): boolean {
    return !Number.isNaN(this.span);
  }

  calibrate(type: number, word: number): void {
    const window = type === SAMPLE_TYPE.zero ? this.zeros : this.references;
    if (word !== 0 && window.push(word) > CALIBRATION_WINDOW) window.shift();
    this.zero = mean(this.zeros) + this.scale.zeroOffset;
    this.span = mean(this.references) - this.zero;
    if (this.span > 0 || !this.isReady) return;
    throw new WattomataError("the Monsoon's self-calibration failed: its reference reads no more than its zero", {
      nextStep: "Switch it off and on. If that does not help, it needs repair.",
    });
  }

  amperes(word: number): number {
    return (this.scale.reference_A * (word - this.zero)) / this.span;
  }
}

/** Every sample of any type, sent or dropped, takes one slot of 200 µs. Slots without a measurement are gaps. */
export class MonsoonDecoder implements StreamDecoder<Uint8Array[]> {
  /** The slots at which measurements resumed after a loss, as opposed to a calibration. */
  readonly afterLoss = new Set<number>();
  private readonly chunks = new ChunkBuilder(PERIOD_S);
  private readonly fine: Range;
  private readonly coarse: Range;
  private slot = 0;
  private previous?: Packet;
  private dropped?: number;
  private losing = false;
  private rampSlots = 0;

  constructor(
    private readonly model: MonsoonModel,
    scales: Scales,
    private readonly isOutputOn = true,
  ) {
    this.fine = new Range(scales.fine);
    this.coarse = new Range(scales.coarse);
  }

  push(packets: Uint8Array[]): TraceChunk[] {
    for (const bytes of packets) {
      // A damaged packet shows as a jump in the sequence.
      const packet = parsePacket(bytes, this.model);
      if (packet) this.decode(packet);
    }
    return this.finish();
  }

  finish(): TraceChunk[] {
    return this.chunks.take();
  }

  private decode(packet: Packet): void {
    this.checkOutput(packet);
    this.lose(this.droppedBefore(packet) + this.missedBefore(packet));
    this.previous = packet;
    for (const { type, fine, coarse, voltage } of packet.samples) {
      if (type === SAMPLE_TYPE.measurement && this.fine.isReady && this.coarse.isReady) {
        this.measure(fine, coarse, voltage);
        continue;
      }
      if (type === SAMPLE_TYPE.zero || type === SAMPLE_TYPE.reference) {
        this.fine.calibrate(type, fine);
        this.coarse.calibrate(type, coarse);
      }
      this.pass(1);
    }
    this.lose(packet.count - packet.samples.length);
  }

  /** Without this, a tripped output would look like a sleeping load. */
  private checkOutput({ flags, count }: Packet): void {
    if (flags & FLAG.tripped) {
      throw new WattomataError("the Monsoon shut its output off after an over-current or overheating", {
        nextStep: "Check the load for a short, or raise current_limit.",
      });
    }
    // The flag comes only once the output has reached its voltage.
    this.rampSlots = flags & FLAG.outputOn ? MAX_RAMP_SLOTS : this.rampSlots + count;
    if (!this.isOutputOn || this.rampSlots <= MAX_RAMP_SLOTS) return;
    throw new WattomataError("the Monsoon's output is off", {
      nextStep: "Check the load for a short, switch the meter off and on, and try again.",
    });
  }

  private lose(slots: number): void {
    this.losing ||= slots > 0 && this.slot > 0;
    this.pass(slots);
  }

  private measure(fine: number, coarse: number, voltage: number): void {
    const { fineBelow, largestWord, voltsPerCount } = this.model;
    const value = fine < fineBelow ? this.fine.amperes(fine) : this.coarse.amperes(coarse);
    if (this.losing) this.afterLoss.add(this.slot);
    this.losing = false;
    const sample = { value, volts: voltage * voltsPerCount, clipped: coarse === largestWord };
    this.chunks.add(sample, this.slot * PERIOD_S, ++this.slot * PERIOD_S);
  }

  /** Time starts with the first measurement. */
  private pass(slots: number): void {
    if (this.slot > 0) this.slot += slots;
  }

  private droppedBefore({ dropped }: Packet): number {
    if (dropped === FALSE_DROPPED && this.slot < SETTLING_SLOTS) return 0;
    const count = (dropped - (this.dropped ?? dropped)) & 0xffff;
    this.dropped = dropped;
    return count;
  }

  /** Packets that never reached us are taken to be as long as the one before them. */
  private missedBefore({ sequence }: Packet): number {
    const { previous } = this;
    return previous ? ((sequence - previous.sequence - 1) & 15) * previous.count : 0;
  }
}
