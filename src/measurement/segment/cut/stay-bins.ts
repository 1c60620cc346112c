import { at } from "../../../core/arrays.js";
import type { Observer } from "../../../core/observer.js";
import { powerSpanned, type Readings, readEnergies, timeSpanned } from "../meter/energy.js";
import { type Lag, MIN_DECAYS, type SurveyedTrace } from "../placement.js";
import type { Stay } from "./stays.js";

export const BINS = 16;
const POINTS = BINS + 1;
/** For each stay: the end of a window at its head, a window somewhere in its middle, the start of one at its tail. */
const LOCAL_POINTS = 4;
/** After this many time constants, a step of four decades has died away to 0.01 % of a stay that is long beside them. */
export const SETTLING_DECAYS = 12;
export const MAX_SETTLING_SHARE = 0.6;
const MARGIN_DEVIATIONS = 3;
/** A meter's filter smears a step over a few samples to both sides, which a long stay can spare. */
const FILTER_SAMPLES = 2;
const FILTER_SHARE = 0.03;
/** This share of the stay before an interrupt is left out, since the board notices it late. */
const LATENCY_SHARE = 0.1;
const GOLDEN = 0.618034;

/** A time and the energy up to it. */
export interface Mark {
  time_s: number;
  energy_J: number;
}

/** The energy over the inner part of each stay, which no call's smear reaches. Stays are known by their index. */
export class StayBins {
  constructor(
    private readonly bins: Readings,
    private readonly locals: Readings,
    private readonly middles: Readings,
    private readonly earlies: Readings,
    private readonly ends: Readings,
  ) {}

  /** Whether at least one whole sample lies in the inner part. */
  hasInside(stay: number): boolean {
    return timeSpanned(this.bins, stay * POINTS, stay * POINTS + BINS) > 0;
  }

  mark(stay: number, point: number): Mark {
    return {
      time_s: at(this.bins.times, stay * POINTS + point),
      energy_J: at(this.bins.joules, stay * POINTS + point),
    };
  }

  middle(stay: number): Mark {
    return { time_s: at(this.middles.times, stay), energy_J: at(this.middles.joules, stay) };
  }

  /** The mean over some bins, or NaN if no sample ends in them. */
  power(stay: number, from: number, to: number): number {
    return powerSpanned(this.bins, stay * POINTS + from, stay * POINTS + to);
  }

  /** Each bin's power. A bin in which no sample ends takes the next one's. */
  powers(stay: number): number[] {
    const watts = new Array<number>(BINS);
    let next_W = this.power(stay, BINS / 2, BINS) || this.power(stay, 0, BINS);
    for (let bin = BINS - 1; bin >= 0; bin--) {
      const power_W = this.power(stay, bin, bin + 1);
      if (!Number.isNaN(power_W)) next_W = power_W;
      watts[bin] = next_W;
    }
    return watts;
  }

  /** The power in the first quarter of the first bin. */
  earlyPower(stay: number): number {
    const { time_s, energy_J } = this.mark(stay, 0);
    return (at(this.earlies.joules, stay) - energy_J) / (at(this.earlies.times, stay) - time_s);
  }

  /** The energy above `level_W` after the inner part, in the samples that surely end before the next event starts. */
  excessBeforeEnd(stay: number, level_W: number): number {
    const { time_s, energy_J } = this.mark(stay, BINS);
    const length_s = at(this.ends.times, stay) - time_s;
    return length_s > 0 ? at(this.ends.joules, stay) - energy_J - level_W * length_s : 0;
  }

  /** The power just inside each end, and for comparison in a window of that size elsewhere. */
  nearEnds(stay: number): { head_W: number; elsewhere_W: number; tail_W: number } {
    const first = stay * LOCAL_POINTS;
    const since = ({ time_s, energy_J }: Mark, point: number): number =>
      (at(this.locals.joules, point) - energy_J) / (at(this.locals.times, point) - time_s);
    return {
      head_W: since(this.mark(stay, 0), first),
      elsewhere_W: powerSpanned(this.locals, first + 1, first + 2),
      tail_W: since(this.mark(stay, BINS), first + 3),
    };
  }
}

function innerPart(
  { from_s, to_s, deviation_s, interrupted }: Stay,
  period_s: number,
  { delay_s, decay_s }: Lag,
): [number, number] {
  const length_s = to_s - from_s;
  const margin_s = MARGIN_DEVIATIONS * deviation_s + Math.min(FILTER_SAMPLES * period_s, FILTER_SHARE * length_s);
  const onset_s = delay_s - decay_s;
  const settling_s = Math.min(SETTLING_DECAYS * decay_s, MAX_SETTLING_SHARE * length_s);
  const head_s = from_s + onset_s + margin_s + settling_s;
  const tail_s = to_s + Math.min(onset_s, 0) - Math.max(margin_s, interrupted ? LATENCY_SHARE * length_s : 0);
  const middle_s = (from_s + to_s) / 2 + delay_s;
  return head_s < tail_s && length_s >= MIN_DECAYS * decay_s ? [head_s, tail_s] : [middle_s, middle_s];
}

/** A stay's first point moves forward and the others back, so some may end up before it. */
function keepInside({ times, joules }: Readings): void {
  for (let point = 0; point < times.length; point++) {
    if (point % POINTS === 0 || (times[point] as number) >= (times[point - 1] as number)) continue;
    times[point] = times[point - 1] as number;
    joules[point] = joules[point - 1] as number;
  }
}

/** One reading of the trace for all the stays, which are in time order. */
export async function readStayBins(
  { trace, survey }: SurveyedTrace,
  stays: readonly Stay[],
  lag: Lag,
  observer: Observer,
): Promise<StayBins> {
  const bins = new Float64Array(stays.length * POINTS);
  const locals = new Float64Array(stays.length * LOCAL_POINTS);
  const earlies = new Float64Array(stays.length);
  for (const [index, stay] of stays.entries()) {
    const [head_s, tail_s] = innerPart(stay, survey.period_s, lag);
    const inner_s = tail_s - head_s;
    for (let point = 0; point < POINTS; point++) bins[index * POINTS + point] = head_s + (inner_s * point) / BINS;
    earlies[index] = head_s + inner_s / BINS / 4;
    const window_s = Math.min(Math.max(head_s - stay.from_s, 2 * survey.period_s), inner_s / 8);
    const elsewhere_s = head_s + inner_s * (0.25 + 0.5 * ((index * GOLDEN) % 1));
    const lastWindow_s = Math.min(Math.max(stay.to_s - tail_s, 2 * survey.period_s), inner_s / 8);
    locals.set([head_s + window_s, elsewhere_s, elsewhere_s + window_s, tail_s - lastWindow_s], index * LOCAL_POINTS);
  }
  const middles = Float64Array.from(stays, ({ from_s, to_s }) => (from_s + to_s) / 2 + lag.delay_s);
  const onset_s = Math.min(lag.delay_s - lag.decay_s, 0);
  const ends = Float64Array.from(stays, ({ to_s, deviation_s }) => to_s + onset_s - 2 * deviation_s);
  const readings = await readEnergies(
    trace,
    [
      { times: bins, snap: (index) => (index % POINTS === 0 ? "forward" : "back") },
      { times: locals, snap: (index) => (index % 2 === 0 ? "forward" : "back") },
      { times: middles, snap: () => "exact" },
      { times: earlies, snap: () => "forward" },
      { times: ends, snap: () => "back" },
    ],
    (share) => observer.progress({ task: "cutting the trace", done: share, total: 1 }),
  );
  keepInside(readings[0]);
  return new StayBins(...readings);
}
