import { at } from "../../../core/arrays.js";
import { isIndependent } from "../../../core/numerics/cholesky.js";
import { type Allows, type Factor, isJoint, type Term } from "./factor.js";
import { jointFactors, plainFactors, rareFactors, shiftedPackets } from "./offered-factors.js";
import { fitTerms, type RegressionProblem } from "./problem.js";
import { LINEAR, RECIPROCAL } from "./shapes.js";
import { bestSliceTerms } from "./slice-search.js";
import { type SliceOutcome, Slices } from "./slices.js";
import { tuned } from "./tune.js";

/** The factors that a formula seems to need, and all their products if those are few enough to fit. */
export interface Expansion {
  factors: Factor[];
  seeds: Term[][];
}

const MAX_TERMS = 100;
/** With more terms than this share of the cells, too little is left to tell which of them are needed. */
const MAX_TERM_SHARE = 0.7;

const isStraight = (factor: Factor): boolean =>
  factor.kind === "curve" && (factor.shape === LINEAR || factor.shape === RECIPROCAL);
/** Such as log x or a count of packets, which data sheets also multiply or divide by x. */
const isFixedCurve = (factor: Factor): boolean =>
  factor.kind === "packets" || (factor.kind === "curve" && !factor.shape.isPower && !factor.shape.starts);
const alone = (factors: readonly Factor[]): Term[] => factors.map((factor) => [factor]);
const times = (a: readonly Term[], b: readonly Term[]): Term[] =>
  b.flatMap((right) => a.map((left) => [...left, ...right]));

/**
 * Finds each parameter's curves while the others stand still, and multiplies them out. Taking terms away from that
 * reaches laws that adding one at a time does not, because no part of them fits well before all are in.
 */
export class Expander {
  private readonly known = new Map<number, Term[]>();

  constructor(
    private readonly problem: RegressionProblem,
    private readonly parameters: readonly number[],
    private readonly allows: Allows,
  ) {}

  separately(): Expansion {
    return this.multipliedOut(this.parameters.map((parameter) => this.termsAlong(parameter)));
  }

  /** With a curve of two parameters, for the one of these pairs that it describes best. */
  jointly(pairs: ReadonlyArray<[number, number]>): Expansion | undefined {
    const [best] = pairs
      .map((pair) => ({ pair, fit: this.searchAcross(pair) }))
      .filter(({ fit }) => fit.terms.flat().some(isJoint))
      .sort((a, b) => a.fit.variance - b.fit.variance);
    if (!best) return undefined;
    return this.multipliedOut([best.fit.terms, ...this.without(best.pair).map((other) => this.termsAlong(other))]);
  }

  private without(studied: readonly number[]): number[] {
    return this.parameters.filter((parameter) => !studied.includes(parameter));
  }

  private offered(parameter: number, ...offers: Array<typeof plainFactors>): Factor[] {
    const column = at(this.problem.design.columns, parameter);
    return offers.flatMap((offer) => offer(column, parameter)).filter(this.allows);
  }

  /** The terms in which a parameter acts, the constant first. */
  private termsAlong(parameter: number): Term[] {
    const terms = this.known.get(parameter) ?? this.searchAlong(parameter);
    this.known.set(parameter, terms);
    return terms;
  }

  private searchAlong(parameter: number): Term[] {
    const factors = this.offered(parameter, plainFactors, rareFactors, shiftedPackets);
    const { numeric, levels, sometimesUnset } = at(this.problem.design.columns, parameter);
    // Where every cell has one of the categories, the constant stands for the first.
    if (!numeric) return [[], ...alone(factors.slice(Number(!sometimesUnset && factors.length === levels.length)))];
    const straight = alone(factors.filter(isStraight));
    const offered = [...alone(factors), ...times(straight, alone(factors.filter(isFixedCurve)))];
    const { terms } = bestSliceTerms(new Slices(this.problem, this.without([parameter])), offered, straight);
    return terms.length > 1 ? terms : [[], ...straight.slice(0, 1)];
  }

  private searchAcross(pair: [number, number]): SliceOutcome {
    const straight = alone(pair.flatMap((parameter) => this.offered(parameter, plainFactors).filter(isStraight)));
    const lines = straight.filter(([factor]) => factor?.kind === "curve" && factor.shape === LINEAR);
    const joint = alone(jointFactors(this.problem.design, ...pair).filter(this.allows));
    if (joint.length === 0) return { terms: [], dof: 0, variance: Number.POSITIVE_INFINITY };
    return bestSliceTerms(
      new Slices(this.problem, this.without(pair)),
      [...straight, ...times([[], ...straight], joint)],
      lines,
    );
  }

  private multipliedOut(lists: Term[][]): Expansion {
    const { problem } = this;
    const count = lists.reduce((product, { length }) => product * length, 1);
    if (count > Math.min(MAX_TERMS, MAX_TERM_SHARE * problem.design.size)) return { factors: lists.flat(2), seeds: [] };
    const seed = this.independent(tuned(problem, this.independent(lists.reduce(times, [[]]))));
    return { factors: seed.flat(), seeds: [seed] };
  }

  private independent(terms: Term[]): Term[] {
    const { cholesky } = fitTerms(this.problem, terms);
    return terms.filter((_, index) => isIndependent(cholesky, index));
  }
}
