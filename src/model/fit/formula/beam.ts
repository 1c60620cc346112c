import { at, groupBy, unique } from "../../../core/arrays.js";
import { type Factor, familyOf, nonlinearParameters, type Term } from "./factor.js";
import { neighboursOf, withoutWeakest } from "./moves.js";
import { bestOf, type FormulaCandidate, isAtNoise, type RegressionProblem } from "./problem.js";
import { type FittedTerms, TermFitter } from "./term-fits.js";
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
const MAX_TERMS_TO_REPLACE = 12;
const WIDTH_AT_NOISE = 2;
const CANDIDATES_TO_TUNE = 2;

const termsOf = ({ products }: FittedTerms): Term[] => products.map(({ term }) => term);

function keyOf(products: readonly SearchTerm[]): number {
  let key = 0;
  for (const { hash } of products) key += hash;
  return key;
}

/** By insertion, since they are few and nearly in order. */
function sortedById(products: readonly SearchTerm[]): SearchTerm[] {
  const sorted: SearchTerm[] = [];
  for (const product of products) {
    let position = sorted.length;
    for (; position > 0 && (sorted[position - 1] as SearchTerm).id > product.id; position--)
      sorted[position] = sorted[position - 1] as SearchTerm;
    sorted[position] = product;
  }
  return sorted;
}

/** A floating search (Pudil and others, 1994) that keeps the few best formulas of each length. */
class Beam {
  /** By the number of terms, the best first. */
  private readonly fronts: FittedTerms[][] = [];
  /** For each length and choice of shapes with a searched constant, the best. Tuning may make it the best of all. */
  readonly untuned = new Map<string, FittedTerms>();
  /** The scores of all sets so far. To keep their fits too would cost more in garbage collection than it saves. */
  private readonly scores = new Map<number, number>();
  private readonly pruned = new Set<number>();
  private readonly expanded = new Set<FittedTerms>();
  private readonly fitter: TermFitter;

  constructor(
    private readonly space: TermSpace,
    private readonly settings: BeamSettings,
  ) {
    this.fitter = new TermFitter(space);
  }

  get bestByLength(): FittedTerms[] {
    return this.fronts.flatMap((front) => front.slice(0, 1));
  }

  /** Returns the fit only of a set that is new. */
  offer(unsorted: readonly SearchTerm[], key = keyOf(unsorted)): FittedTerms | undefined {
    if (this.scores.has(key)) return undefined;
    const state = this.fitter.fit(sortedById(unsorted));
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
    if (state.size !== state.products.length + 1) return;
    const key = `${state.products.length} ${familyOf(at(this.space.factors, state.tunable))}`;
    if (state.score < (this.untuned.get(key)?.score ?? Number.POSITIVE_INFINITY)) this.untuned.set(key, state);
  }

  /** Offers a set, and then takes away its least needed term for as long as that pays. */
  offerPruned(products: readonly SearchTerm[], scoreToBeat?: number): void {
    const key = keyOf(products);
    if (this.pruned.has(key)) return;
    const offered = this.offer(products, key);
    if (scoreToBeat !== undefined && !((this.scores.get(key) as number) < scoreToBeat)) return;
    this.pruned.add(key);
    const state = offered ?? this.fitter.fit(sortedById(products));
    const shorter = state && withoutWeakest(this.fitter, state);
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
    if (!state) return false;
    this.expanded.add(state);
    for (const products of neighboursOf(this.fitter, state)) this.offer(products);
    return true;
  }

  /**
   * Several curves of a parameter can together imitate a single one, and no exchange of one term leads from them to it.
   * So each term loses that parameter's curves, and comes back both without and with one new curve.
   */
  private replaceCurves(state: FittedTerms): void {
    const { space } = this;
    if (state.products.length > MAX_TERMS_TO_REPLACE) return;
    for (const parameter of nonlinearParameters(termsOf(state))) {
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
    ({ products }) => products.length,
  );
  const states = unique([
    ...beam.bestByLength,
    ...[...toTune.values()].flatMap((some) => some.slice(0, CANDIDATES_TO_TUNE)),
  ]);
  return states.map((state) => {
    const { rss, cost, size, score } = state;
    return { terms: termsOf(state), rss, cost, size, score };
  });
}
