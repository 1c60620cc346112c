// Groups events into activities, by their charge and their duration.
import { at } from "../../../core/arrays.js";
import { median, sum } from "../../../core/statistics.js";
import { periodOf } from "../period.js";
import { modesOf } from "./modes.js";

/** What tells kinds of events apart. None of it depends on where a faint tail ends. */
export interface EventFeatures {
  /** Above the state beneath it. */
  charge_C: number;
  /** When 5 % of that charge has flowed, and how long it takes from there to 95 %. */
  onset_s: number;
  width_s: number;
  incomplete?: boolean;
  /** It lies near an end of the recording, but does not touch it. */
  mayBeWhole?: boolean;
}

interface Kind<T> {
  events: T[];
  /** The logarithms of their median charge and width. */
  charge: number;
  width: number;
}

/** On the logarithms. They separate charges that differ by about 40 %, and widths by 100 %. */
const CHARGE_BANDWIDTH = 0.08;
const WIDTH_BANDWIDTH = 0.16;
/** Fewer events show no mode of their own, and join a kind within this ratio. */
const MIN_EVENTS = 3;
const SAME_RATIO = 1.6;
/** Kinds within this ratio are one if together they keep a period. */
const PERIODIC_RATIO = 2.5;
/** The part of an event that a recording shows may be higher or lower than the whole by this ratio. */
const MAX_HEIGHT_RATIO = 10;
/** An event that is this near to a kind lacks nothing. */
const WHOLE_RATIO = 1.15;
const MAX_KINDS = 8;

const logCharge = ({ charge_C }: EventFeatures): number => Math.log(Math.max(charge_C, 1e-15));
const logWidth = ({ width_s }: EventFeatures): number => Math.log(width_s);

function kindOf<T extends EventFeatures>(events: T[]): Kind<T> {
  return { events, charge: median(events.map(logCharge)), width: median(events.map(logWidth)) };
}

function distance<T>(a: Kind<T>, b: Kind<T>): number {
  return Math.max(Math.abs(a.charge - b.charge), Math.abs(a.width - b.width) / 2);
}

function together<T extends EventFeatures>(a: Kind<T>, b: Kind<T>): T[] {
  return a.events.concat(b.events).sort((x, y) => x.onset_s - y.onset_s);
}

/** Merges the pair of least cost, for as long as a pair has a cost. */
function merge<T extends EventFeatures>(
  kinds: Kind<T>[],
  costOf: (a: Kind<T>, b: Kind<T>) => number | undefined,
): void {
  for (;;) {
    let best: [cost: number, first: number, second: number] | undefined;
    kinds.forEach((a, first) => {
      for (let second = first + 1; second < kinds.length; second++) {
        const cost = costOf(a, at(kinds, second));
        if (cost !== undefined && (!best || cost < best[0])) best = [cost, first, second];
      }
    });
    if (!best) return;
    const [, first, second] = best;
    kinds[first] = kindOf(together(at(kinds, first), at(kinds, second)));
    kinds.splice(second, 1);
  }
}

function keepOnePeriod<T extends EventFeatures>(a: Kind<T>, b: Kind<T>): boolean {
  const regularity = (events: T[]): number => periodOf(events, ({ onset_s }) => onset_s)?.share ?? 0;
  const both = regularity(together(a, b));
  return both >= 0.8 && both > Math.min(regularity(a.events), regularity(b.events));
}

/** A cut event joins the kind of the nearest height that it could be a part of. */
function nearestKind<T extends EventFeatures>(event: T, kinds: readonly Kind<T>[]): Kind<T> | undefined {
  const difference = ({ charge, width }: Kind<T>): number =>
    Math.abs(logCharge(event) - logWidth(event) - charge + width);
  const candidates = kinds.filter(({ charge }) => logCharge(event) < charge + Math.log(SAME_RATIO));
  return candidates
    .filter((kind) => difference(kind) < Math.log(MAX_HEIGHT_RATIO))
    .sort((a, b) => difference(a) - difference(b))[0];
}

/** `events` and each kind are in the order of time. */
export function kindsOf<T extends EventFeatures>(events: readonly T[]): T[][] {
  const complete = events.filter(({ incomplete }) => !incomplete);
  const kinds = modesOf(complete, logCharge, CHARGE_BANDWIDTH)
    .flatMap((mode) => modesOf(mode, logWidth, WIDTH_BANDWIDTH))
    .flatMap((mode) => modesOf(mode, logCharge, CHARGE_BANDWIDTH))
    .map(kindOf);
  const within = (ratio: number, a: Kind<T>, b: Kind<T>): boolean => distance(a, b) < Math.log(ratio);
  const fewer = (a: Kind<T>, b: Kind<T>): number => Math.min(a.events.length, b.events.length);
  merge(kinds, (a, b) => (fewer(a, b) < MIN_EVENTS && within(SAME_RATIO, a, b) ? distance(a, b) : undefined));
  // Ward's criterion, weighted by charge, so that a rare and costly kind is the last to lose its line.
  const weight = (kind: Kind<T>): number => kind.events.length * Math.exp(kind.charge);
  merge(kinds, (a, b) =>
    kinds.length > MAX_KINDS ? distance(a, b) ** 2 / (1 / weight(a) + 1 / weight(b)) : undefined,
  );
  merge(kinds, (a, b) => (within(PERIODIC_RATIO, a, b) && keepOnePeriod(a, b) ? distance(a, b) : undefined));
  const unlike: T[] = [];
  for (const event of events) {
    const same = event.mayBeWhole && kinds.find((kind) => within(WHOLE_RATIO, kind, kindOf([event])));
    if (same) same.events.push(Object.assign(event, { incomplete: false }));
  }
  for (const event of events) if (event.incomplete) (nearestKind(event, kinds)?.events ?? unlike).push(event);
  const total = (kind: T[]): number => sum(kind.map(({ charge_C }) => charge_C));
  return [...kinds.map((kind) => kind.events.sort((a, b) => a.onset_s - b.onset_s)), unlike]
    .filter((kind) => kind.length > 0)
    .sort((a, b) => total(b) - total(a));
}
