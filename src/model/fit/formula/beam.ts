import { at, groupBy, unique } from "../../../core/arrays.js";
import { invert } from "../../../core/numerics/cholesky.js";
import { type Factor, familyOf, isIndicator, nonlinearParameters, type Term } from "./factor.js";
import { type FittedTerms, neighboursOf, removalsOf, stateOf } from "./moves.js";
import { bestOf, type FormulaCandidate, isAtNoise, type RegressionProblem } from "./problem.js";
import { LINEAR, RECIPROCAL } from "./shapes.js";
import { type SearchTerm, TermSpace } from "./term-space.js";

export interface BeamSettings {
  maxTerms: number;
  /** How many formulas of each length are followed. */
  width: number;
  /** The most multiplications. */
  budget: number;
}

/** How many terms past the best formula the search looks, for terms that help only together. */
const LOOKAHEAD = 2;
/** Longer formulas are many and alike, so that only the best of each length is followed. */
const MAX_TERMS_AT_FULL_WIDTH = 8;
const MAX_TERMS_TO_SPLIT = 5;
const MAX_TERMS_TO_REPLACE = 12;
const MAX_TERMS_TO_STEP = 2;
const WIDTH_AT_NOISE = 2;
const CANDIDATES_TO_TUNE = 2;

const byId = (a: SearchTerm, b: SearchTerm): number => a.id - b.id;
const keyOf = (products: readonly SearchTerm[]): string =>
  products
    .map(({ id }) => id)
    .sort((a, b) => a - b)
    .join();

/** A floating search (Pudil and others, 1994) that keeps the few best formulas of each length. */
class Beam {
  /** By the number of terms, the best first. */
  private readonly fronts: FittedTerms[][] = [];
  /** For each length and choice of shapes with a searched constant, the best. Tuning may make it the best of all. */
  readonly untuned = new Map<string, FittedTerms>();
  /** The scores of all sets so far. To keep their fits too would cost more in garbage collection than it saves. */
  private readonly scores = new Map<string, number>();
  private readonly pruned = new Set<string>();
  private readonly expanded = new Set<FittedTerms>();
  private readonly reshaped = new Set<FittedTerms>();
  private readonly splits: number[][];

  constructor(
    private readonly space: TermSpace,
    private readonly settings: BeamSettings,
  ) {
    this.splits = splitsAmong(space.factors);
  }

  get bestByLength(): FittedTerms[] {
    return this.fronts.flatMap((front) => front.slice(0, 1));
  }

  /** Returns the fit only of a set that is new. */
  offer(unsorted: readonly SearchTerm[], key = keyOf(unsorted)): FittedTerms | undefined {
    if (this.scores.has(key)) return undefined;
    const state = stateOf(this.space, unsorted.toSorted(byId));
    this.scores.set(key, state?.score ?? Number.POSITIVE_INFINITY);
    if (state && unsorted.length <= this.settings.maxTerms && Number.isFinite(state.score)) {
      this.rank(state);
      this.noteUntuned(state);
    }
    return state;
  }

  /** Of formulas that differ only in their constants, the best stands for all, or they would fill the beam. */
  private rank(state: FittedTerms): void {
    const { width } = this.settings;
    const front = this.fronts[state.products.length] ?? [];
    if (state.score >= (front[width - 1]?.score ?? Number.POSITIVE_INFINITY)) return;
    const families = new Set(state.products.map(({ family }) => family));
    const twin = front.find(({ products }) => products.every(({ family }) => families.has(family)));
    if (twin && twin.score <= state.score) return;
    const others = front.filter((other) => other !== twin);
    this.fronts[state.products.length] = [...others, state].sort((a, b) => a.score - b.score).slice(0, width);
  }

  private noteUntuned(state: FittedTerms): void {
    if (state.tunable.length !== 1) return;
    const key = `${state.products.length} ${familyOf(at(state.tunable, 0))}`;
    if (state.score < (this.untuned.get(key)?.score ?? Number.POSITIVE_INFINITY)) this.untuned.set(key, state);
  }

  /** Offers a set, and then takes away its least needed term for as long as that pays. */
  offerPruned(products: readonly SearchTerm[], scoreToBeat?: number): void {
    const key = keyOf(products);
    if (this.pruned.has(key)) return;
    const offered = this.offer(products, key);
    if (scoreToBeat !== undefined && !((this.scores.get(key) as number) < scoreToBeat)) return;
    this.pruned.add(key);
    const state = offered ?? stateOf(this.space, products.toSorted(byId));
    const [shorter] = state ? removalsOf(state, invert(state.cholesky), 1) : [];
    if (shorter) this.offerPruned(shorter, state?.score);
  }

  run(): void {
    for (const width of unique([1, this.settings.width])) {
      for (let isOpen = true; isOpen && this.space.work < this.settings.budget; ) isOpen = this.step(width);
      this.replaceCurves(bestOf(this.bestByLength));
    }
  }

  /** Makes one step, shorter formulas first, and says whether there was one to make. */
  private step(widest: number): boolean {
    const best = bestOf(this.bestByLength);
    // Once only noise is left, all that can be gained is a shorter formula.
    const isDone = isAtNoise(this.space.problem, best);
    const width = isDone ? Math.min(widest, WIDTH_AT_NOISE) : widest;
    const next = this.fronts
      .slice(0, best.products.length + (isDone ? 0 : LOOKAHEAD) + 1)
      .flatMap((front, size) => front.slice(0, size > MAX_TERMS_AT_FULL_WIDTH ? 1 : width))
      .find((state) => !this.expanded.has(state));
    // The best formula goes first, so that a spent budget leaves it finished.
    const state = this.expanded.has(best) ? next : best;
    if (state) {
      this.expanded.add(state);
      for (const products of neighboursOf(this.space, state)) this.offer(products);
      return true;
    }
    const bestOfLength = this.bestByLength.find(
      (one) => one.products.length <= best.products.length && !this.reshaped.has(one),
    );
    if (!bestOfLength) return false;
    this.reshaped.add(bestOfLength);
    this.replaceSharedFactors(bestOfLength);
    this.split(bestOfLength);
    return true;
  }

  /** One term at a time cannot change a factor that several share. */
  private replaceSharedFactors({ products }: FittedTerms): void {
    const { space } = this;
    const uses = groupBy(
      products.flatMap(({ indexes }) => indexes),
      (index) => index,
    );
    for (const [shared, { length }] of uses) {
      const { parameter, kind } = at(space.factors, shared);
      if (length < 2 || kind === "equals" || products.length > MAX_TERMS_AT_FULL_WIDTH) continue;
      this.offerPruned(products.map(({ indexes }) => space.product(indexes.filter((one) => one !== shared))));
      space.factors.forEach((factor, other) => {
        if (factor.parameter !== parameter || factor.kind !== kind || uses.has(other)) return;
        this.offer(products.map(({ indexes }) => space.product(indexes.map((old) => (old === shared ? other : old)))));
      });
    }
  }

  /**
   * Several curves of a parameter can together imitate a single one, and no exchange of one term leads from them to it.
   * So each term loses that parameter's curves, and comes back both without and with one new curve.
   */
  private replaceCurves(state: FittedTerms): void {
    const { space } = this;
    if (state.products.length > MAX_TERMS_TO_REPLACE) return;
    for (const parameter of nonlinearParameters(state.terms)) {
      const curves = [...space.factors.keys()].filter((index) => {
        const factor = at(space.factors, index);
        return factor.parameter === parameter && factor.kind === "curve";
      });
      const bare = state.products.map(({ indexes }) => space.product(indexes.filter((one) => !curves.includes(one))));
      const curved = unique(bare.filter((product, index) => product !== state.products[index]));
      for (const curve of curves) {
        const products = unique([...bare, ...curved.map((product) => space.longerThan(product, curve))]);
        this.offerPruned(products);
      }
    }
  }

  /** The product with only straight lines and reciprocals, as it may be on each side of the step that it imitates. */
  private linearised({ indexes }: SearchTerm): SearchTerm {
    const { factors } = this.space;
    const straight = indexes.map((index) => {
      const factor = at(factors, index);
      if (factor.kind !== "curve") return index;
      const shape = factor.shape.divides ? RECIPROCAL : LINEAR;
      const found = factors.findIndex(
        (one) => one.kind === "curve" && one.parameter === factor.parameter && one.shape === shape,
      );
      return found < 0 ? index : found;
    });
    return this.space.product(unique(straight));
  }

  /** Gives each side of a split its own copy of the formula, as a tree would, and takes away what is not needed. */
  private split({ products }: FittedTerms): void {
    const { space } = this;
    for (const sides of this.splits) {
      const bare = unique(products.map(({ indexes }) => space.product(indexes.filter((one) => !sides.includes(one)))));
      const isStep = at(space.factors, at(sides, 0)).kind !== "equals";
      if (bare.length > (isStep ? MAX_TERMS_TO_STEP : MAX_TERMS_TO_SPLIT)) continue;
      if (bare.length * sides.length > this.settings.maxTerms) continue;
      const forms = isStep
        ? [bare, unique([space.product([]), ...bare.map((product) => this.linearised(product))])]
        : [bare];
      for (const form of forms)
        this.offerPruned(sides.flatMap((side) => form.map((one) => space.longerThan(one, side))));
    }
  }
}

/** The indicators that share the cells among them: a category's values, or the two sides of a threshold. */
function splitsAmong(factors: readonly Factor[]): number[][] {
  const indicators = [...factors.entries()].filter(([, factor]) => isIndicator(factor));
  const groups = groupBy(
    indicators,
    ([, { kind, parameter, constant }]) => `${parameter} ${kind === "equals" ? "" : constant}`,
  );
  return [...groups.values()].filter(({ length }) => length > 1).map((group) => group.map(([index]) => index));
}

/** The best formula of each length, and a few with a constant to tune, among products of `factors` and of the seeds'. */
export function searchBeam(
  problem: RegressionProblem,
  factors: readonly Factor[],
  seeds: ReadonlyArray<readonly Term[]>,
  settings: BeamSettings,
): FormulaCandidate[] {
  const space = new TermSpace(problem, [...factors, ...seeds.flat(2)]);
  const beam = new Beam(space, settings);
  for (const terms of [[[]], ...seeds]) beam.offerPruned(terms.map((term) => space.productOf(term)));
  space.work = 0;
  beam.run();
  const toTune = groupBy(
    [...beam.untuned.values()].sort((a, b) => a.score - b.score),
    ({ terms }) => terms.length,
  );
  const states = unique([
    ...beam.bestByLength,
    ...[...toTune.values()].flatMap((some) => some.slice(0, CANDIDATES_TO_TUNE)),
  ]);
  return states.map(({ terms, rss, cost, size, score }) => ({ terms, rss, cost, size, score }));
}
