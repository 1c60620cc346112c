import { at, firstWhere } from "../../../core/arrays.js";
import { WattomataError } from "../../../core/errors.js";
import type { Observer } from "../../../core/observer.js";
import { sum } from "../../../core/statistics.js";
import { chunkEnd, hasGapBetween, sampleStart } from "../../trace/chunk.js";
import type { TimeSpan, Trace, TraceChunk } from "../../trace/types.js";
import { powerOf } from "./energy.js";
import { type MeterLimits, ValueTally } from "./value-tally.js";

/** A stretch whose energy is not known. */
export interface Damage extends TimeSpan {
  cause: "gap" | "clipped" | "outside";
}

/** A change of a digital channel, which happened up to `slack_s` before it was seen. */
export interface Toggle {
  time_s: number;
  slack_s: number;
  high: boolean;
}

/** What one reading of a trace shows. */
export interface Survey extends TimeSpan {
  /** The mean length of a sample. */
  period_s: number;
  /** In time order, from before the recording to after it. */
  damage: Damage[];
  /** The channels that were asked for, without those that change too often. */
  toggles: Map<string, Toggle[]>;
  /** `watts` is the power of a value of 1. A logic analyser has none of this. */
  limits?: MeterLimits & { watts: number };
}

/** Clipped samples this close together are one stretch, which keeps the list short. */
const CLIPPED_SAMPLES_APART = 16;
/** Gaps do a segment no harm if they take up no more than this share of it, this many samples from its ends. */
const HARMLESS_SHARE = 0.003;
const CLEAR_SAMPLES = 20;

function nextChange(digital: ArrayLike<number>, from: number, levels: number): number {
  let index = from;
  while (index < digital.length && digital[index] === levels) index++;
  return index;
}

class ToggleFinder {
  readonly lists = new Map<number, Toggle[]>();
  private mask = 0;
  private levels?: number;
  private lastSample_s = 0;

  constructor(
    bits: readonly number[],
    private readonly maxToggles: number,
  ) {
    for (const bit of bits) {
      this.lists.set(bit, []);
      this.mask |= 1 << bit;
    }
  }

  add(chunk: TraceChunk): void {
    const { digital } = chunk;
    if (!digital || this.mask === 0) return;
    let levels = this.levels ?? (digital[0] as number);
    for (
      let index = nextChange(digital, 0, levels);
      index < digital.length;
      index = nextChange(digital, index, levels)
    ) {
      const now = digital[index] as number;
      if ((now ^ levels) & this.mask) this.record(chunk, index, now ^ levels, now);
      levels = now;
    }
    this.levels = levels;
    this.lastSample_s = sampleStart(chunk, digital.length - 1);
  }

  private record(chunk: TraceChunk, index: number, changed: number, levels: number): void {
    const time_s = sampleStart(chunk, index);
    const slack_s = time_s - (index > 0 ? sampleStart(chunk, index - 1) : this.lastSample_s);
    for (const [bit, list] of this.lists) {
      if (((changed >>> bit) & 1) === 0) continue;
      if (list.push({ time_s, slack_s, high: ((levels >>> bit) & 1) === 1 }) <= this.maxToggles) continue;
      this.lists.delete(bit);
      this.mask &= ~(1 << bit);
    }
  }
}

function addClipped(chunk: TraceChunk, damage: Damage[]): void {
  const { clipped, period_s } = chunk;
  if (!clipped) return;
  for (let index = 0; index < clipped.length; index++) {
    if (clipped[index] === 0) continue;
    const [from_s, to_s] = [sampleStart(chunk, index), sampleStart(chunk, index + 1)];
    const last = damage.at(-1);
    if (last?.cause === "clipped" && from_s - last.to_s < CLIPPED_SAMPLES_APART * period_s) last.to_s = to_s;
    else damage.push({ from_s, to_s, cause: "clipped" });
  }
}

export function damageOutside({ from_s, to_s }: TimeSpan, inside: readonly Damage[] = []): Damage[] {
  return [
    { from_s: Number.NEGATIVE_INFINITY, to_s: from_s, cause: "outside" },
    ...inside,
    { from_s: to_s, to_s: Number.POSITIVE_INFINITY, cause: "outside" },
  ];
}

export interface SurveyRequest {
  channels: readonly string[];
  maxToggles: number;
  /** About how long the recording is, for the progress. */
  expected_s: number;
}

export async function surveyTrace(trace: Trace, request: SurveyRequest, observer: Observer): Promise<Survey> {
  const bits = request.channels.map((name) => trace.channels.indexOf(name));
  const finder = new ToggleFinder(bits, request.maxToggles);
  const damage: Damage[] = [];
  const tally = new ValueTally();
  let previous: TraceChunk | undefined;
  let [from_s, samples, sampled_s, volts] = [0, 0, 0, 0];
  for await (const chunk of trace.chunks()) {
    if (chunk.values.length === 0) continue;
    if (!previous) {
      // A missing voltage is better reported before the work than after it.
      powerOf(trace, chunk);
      from_s = chunk.start_s;
    } else if (hasGapBetween(previous, chunk)) {
      damage.push({ from_s: chunkEnd(previous), to_s: chunk.start_s, cause: "gap" });
    }
    finder.add(chunk);
    addClipped(chunk, damage);
    tally.add(chunk);
    if (chunk.volts) volts = Math.max(volts, chunk.volts[chunk.volts.length >> 1] as number);
    samples += chunk.values.length;
    sampled_s += chunkEnd(chunk) - chunk.start_s;
    previous = chunk;
    observer.progress({ task: "reading the trace", done: chunk.start_s - from_s, total: request.expected_s });
  }
  observer.progress({ task: "reading the trace", done: 1, total: 1 });
  if (!previous || !(sampled_s > 0)) {
    throw new WattomataError("the trace holds no samples", {
      place: { file: trace.source },
      nextStep: "Record again.",
    });
  }
  const span = { from_s, to_s: chunkEnd(previous) };
  const toggles = new Map([...finder.lists].map(([bit, list]) => [at(trace.channels, bit), list]));
  const limits = { ...tally.limits(), watts: trace.quantity === "power" ? 1 : volts || (trace.voltage_V ?? 1) };
  return { ...span, period_s: sampled_s / samples, damage: damageOutside(span, damage), toggles, limits };
}

const NO_DAMAGE: readonly Damage[] = [];

/** The damage that reaches into a span. */
function damageIn({ damage }: Survey, from_s: number, to_s: number): readonly Damage[] {
  const first = firstWhere(damage.length, (index) => at(damage, index).to_s > from_s);
  if (first === damage.length || at(damage, first).from_s >= to_s) return NO_DAMAGE;
  return damage.slice(
    first,
    firstWhere(damage.length, (index) => at(damage, index).from_s >= to_s),
  );
}

export function hasGapAt(survey: Survey, from_s: number, to_s: number): boolean {
  return damageIn(survey, from_s, to_s).some(({ cause }) => cause === "gap");
}

/** Like `damageIn`, but without the brief gaps inside a long span, which a meter that calibrates itself leaves. */
export function relevantDamageIn(survey: Survey, from_s: number, to_s: number): readonly Damage[] {
  const damage = damageIn(survey, from_s, to_s);
  const clear_s = CLEAR_SAMPLES * survey.period_s;
  const isInnerGap = (one: Damage): boolean =>
    one.cause === "gap" && one.from_s > from_s + clear_s && one.to_s < to_s - clear_s;
  const missing_s = sum(damage.map((one) => one.to_s - one.from_s));
  return damage.every(isInnerGap) && missing_s <= HARMLESS_SHARE * (to_s - from_s) ? NO_DAMAGE : damage;
}
