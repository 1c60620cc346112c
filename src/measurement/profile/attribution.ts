// Shares the charge among overlapping activities. Currents add, so each activity's added current is fitted by
// non-negative least squares, as in Quanto (Fonseca, Dutta, Levis and Stoica, OSDI 2008). The fit gives only the
// proportions in which each piece's measured charge is shared, so the parts add up to the total.
import { at, numbering } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import type { Pieces } from "./integrate.js";
import type { PlacedEvent } from "./placed.js";

export const MAX_ACTIVITIES = 1000;
const MAX_DEPTH = 1000;
const MAX_SWEEPS = 2000;
const CONVERGED = 1e-9;
/** Two activities ran apart if one ran without the other for this share of its time. */
const APART_SHARE = 0.01;

/** What the states beneath the events draw, piece by piece. */
export interface StateLevels {
  currentAt(piece: number): number;
  powerAt(piece: number): number;
}

export interface Attribution {
  ownCharge_C: Float64Array;
  ownEnergy_J: Float64Array;
  /** Pairs of activities that only ever ran together, so that the split between them is a guess. */
  neverApart: Array<[string, string]>;
}

/** The pieces in which each event's own charge flows. */
export class RunningEvents {
  readonly first: Int32Array;
  readonly end: Int32Array;

  constructor(
    readonly events: readonly PlacedEvent[],
    readonly pieces: Pieces,
  ) {
    this.first = new Int32Array(events.length);
    this.end = new Int32Array(events.length);
    events.forEach((event, index) => {
      this.first[index] = pieces.indexOf(event.marginStart_s ?? event.start_s);
      this.end[index] = pieces.indexOf(event.marginEnd_s ?? event.end_s);
    });
  }

  /** Visits each piece with the events that run in it, the innermost last. */
  forEach(visit: (piece: number, running: readonly number[]) => void): void {
    const { first, end } = this;
    const running: number[] = [];
    for (let piece = 0, next = 0; piece < this.pieces.count; piece++) {
      for (; next < first.length && (first[next] as number) <= piece; next++) running.push(next);
      let kept = 0;
      for (const event of running) if ((end[event] as number) > piece) running[kept++] = event;
      running.length = kept;
      if (kept > MAX_DEPTH) {
        throw new WattomataError(`over ${MAX_DEPTH} regions are open at once`, {
          nextStep: "Check that each region's end is recognised.",
        });
      }
      visit(piece, running);
    }
  }
}

/** Minimises x·G·x / 2 − b·x over x ≥ 0 by coordinate descent (Franc, Hlaváč and Navara, 2005). */
function nonNegativeSolution(gram: Float64Array, b: Float64Array): Float64Array {
  const size = b.length;
  const x = new Float64Array(size);
  const gradient = b.map((value) => -value);
  for (let sweep = 0, moved = true; moved && sweep < MAX_SWEEPS; sweep++) {
    moved = false;
    for (let column = 0; column < size; column++) {
      const diagonal = gram[column * size + column] as number;
      const step = diagonal > 0 ? Math.max(-at(x, column), -at(gradient, column) / diagonal) : 0;
      if (Math.abs(step) <= CONVERGED * at(x, column)) continue;
      (x[column] as number) += step;
      for (let row = 0; row < size; row++) (gradient[row] as number) += step * (gram[column * size + row] as number);
      moved = true;
    }
  }
  return x;
}

export function attribute(coverage: RunningEvents, levels: StateLevels): Attribution {
  const { events, pieces } = coverage;
  const numberOf = numbering();
  const activityOf = new Int32Array(events.length);
  const names: string[] = [];
  events.forEach(({ activity }, index) => {
    activityOf[index] = numberOf(activity);
    names[numberOf(activity)] = activity;
  });
  const size = names.length;
  if (size > MAX_ACTIVITIES) {
    throw new WattomataError(`the regions have ${size} different names, and the most is ${MAX_ACTIVITIES}`, {
      nextStep: "Make what varies an argument, and no part of the name.",
    });
  }
  // An activity that runs within itself counts once, for its innermost event.
  const innermost = (running: readonly number[]): readonly number[] =>
    running.length < 2 ? running : [...new Map(running.map((event) => [activityOf[event], event])).values()];
  const excessAt = (piece: number): number =>
    at(pieces.charge_C, piece) - levels.currentAt(piece) * at(pieces.measured_s, piece);
  const gram = new Float64Array(size * size);
  const charges = new Float64Array(size);
  coverage.forEach((piece, running) => {
    const own = innermost(running);
    for (const event of own) {
      const row = activityOf[event] as number;
      (charges[row] as number) += excessAt(piece);
      for (const other of own)
        (gram[row * size + (activityOf[other] as number)] as number) += pieces.measured_s[piece] as number;
    }
  });
  const added = nonNegativeSolution(gram, charges);
  const [ownCharge_C, ownEnergy_J] = [new Float64Array(events.length), new Float64Array(events.length)];
  coverage.forEach((piece, running) => {
    const own = innermost(running);
    const total = own.reduce((sum, event) => sum + (added[activityOf[event] as number] as number), 0);
    const energy_J = at(pieces.energy_J, piece) - levels.powerAt(piece) * at(pieces.measured_s, piece);
    for (const event of own) {
      const share = total > 0 ? (added[activityOf[event] as number] as number) / total : 1 / own.length;
      (ownCharge_C[event] as number) += share * excessAt(piece);
      (ownEnergy_J[event] as number) += share * energy_J;
    }
  });
  const timeOf = (a: number, b: number): number => at(gram, a * size + b);
  const neverApart = names.flatMap((name, a) =>
    names.flatMap(
      (other, b): Array<[string, string]> =>
        b > a && timeOf(a, b) > (1 - APART_SHARE) * Math.max(timeOf(a, a), timeOf(b, b)) ? [[name, other]] : [],
    ),
  );
  return { ownCharge_C, ownEnergy_J, neverApart };
}
