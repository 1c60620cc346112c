import { DEPENDENT, invert } from "../../../core/numerics/cholesky.js";
import { zeros } from "../../../core/numerics/vectors.js";
import { CONSTANT_COST, devianceSlope, FACTOR_COST, parameterCost, type Scorer, termCost } from "./problem.js";
import type { FittedTerms, TermFitter } from "./term-fits.js";
import type { SearchTerm, TermSpace } from "./term-space.js";

/** Adding `base` times a factor, in place of the term at `replaced` if that is not -1. */
interface Move {
  estimate: number;
  base: SearchTerm;
  factor: number;
  replaced: number;
}

const SHORTLIST = 6;
const REMOVALS = 3;

/** The moves with the lowest estimates, ascending. */
class Shortlist {
  readonly moves: Move[] = [];
  /** What another's estimate must be below. */
  bar = Number.POSITIVE_INFINITY;

  add(estimate: number, base: SearchTerm, factor: number, replaced: number): void {
    const { moves } = this;
    let position = Math.min(moves.length, SHORTLIST - 1);
    for (; position > 0 && (moves[position - 1] as Move).estimate > estimate; position--)
      moves[position] = moves[position - 1] as Move;
    moves[position] = { estimate, base, factor, replaced };
    if (moves.length === SHORTLIST) this.bar = (moves[SHORTLIST - 1] as Move).estimate;
  }
}

/** Estimates each addition and each exchange of a term from the inverse of the state's normal equations. */
class MoveScan {
  readonly additions = new Shortlist();
  readonly exchanges = new Shortlist();
  readonly inverse: Float64Array;
  readonly coefficients: Float64Array;
  private readonly space: TermSpace;
  private readonly sameSize: Scorer;
  private readonly larger: Scorer;
  private readonly slope: number;
  private readonly termCost: number;
  /** How many of the state's terms hold each factor. */
  private readonly uses: Float64Array;
  /** What each factor would add to the cost. */
  private readonly addedCosts: Float64Array;
  // By term, for the base that is being scanned.
  private readonly crossStarts: Int32Array;
  private readonly savings: Float64Array;
  private readonly cross: Float64Array;
  private readonly shares: Float64Array;

  constructor(
    fitter: TermFitter,
    private readonly state: FittedTerms,
  ) {
    const { space } = fitter;
    const { products } = state;
    const { cholesky, coefficients } = fitter.solutionOf(products);
    this.space = space;
    this.coefficients = coefficients;
    this.inverse = invert(cholesky);
    this.sameSize = fitter.scorerFor(products.length);
    this.larger = fitter.scorerFor(products.length + 1);
    this.slope = devianceSlope(space.problem, state.rss);
    this.termCost = termCost(space.problem);
    this.crossStarts = new Int32Array(products.length);
    this.savings = zeros(products.length);
    this.cross = zeros(products.length);
    this.shares = zeros(products.length);
    this.uses = zeros(space.factors.length);
    const parameters = new Set<number>();
    for (const { indexes } of products) {
      for (const index of indexes) {
        this.uses[index] = (this.uses[index] as number) + 1;
        parameters.add(space.parameters[index] as number);
      }
    }
    const newParameter = parameterCost(space.problem, parameters.size);
    this.addedCosts = zeros(space.factors.length + 1);
    for (let index = 0; index < space.factors.length; index++) {
      const isUsed = parameters.has(space.parameters[index] as number);
      const firstUseCosts = (space.firstUseCosts[index] as number) + (isUsed ? 0 : newParameter);
      this.addedCosts[index] = FACTOR_COST + (this.uses[index] ? 0 : firstUseCosts);
    }
  }

  scan(base: SearchTerm): void {
    const { space, uses } = this;
    const { products } = this.state;
    const { squares, withTarget } = space.extensionsOf(base);
    for (let i = 0; i < products.length; i++) {
      const product = products[i] as SearchTerm;
      this.crossStarts[i] = space.extensionsWith(base, product);
      // The cost that goes with the term, if one that holds the base's factors takes its place.
      let saving = product.cost;
      for (const index of product.indexes)
        if (uses[index] === 1 && !base.indexes.includes(index)) saving += space.firstUseCosts[index] as number;
      this.savings[i] = saving;
    }
    space.work += (space.factors.length + 1) * (products.length ** 2 + 6 * products.length + 30);
    this.estimate(base, squares, withTarget);
  }

  private estimate(base: SearchTerm, squares: number, withTarget: number): void {
    const { space, inverse, coefficients, addedCosts, additions, exchanges, crossStarts, savings, cross, shares } =
      this;
    const { table } = space;
    const { slope } = this;
    const { products, rss, cost } = this.state;
    const size = products.length;
    const itself = addedCosts.length - 1;
    const isConstant = base.indexes.length === 0;
    const baseCost = isConstant ? this.termCost : base.cost;
    for (let factor = 0; factor <= itself; factor++) {
      const square = table[squares + factor] as number;
      if (!(square > 0)) continue;
      let unexplained = square;
      let withResidual = table[withTarget + factor] as number;
      for (let i = 0; i < size; i++) cross[i] = table[(crossStarts[i] as number) + factor] as number;
      for (let i = 0; i < size; i++) {
        let share = 0;
        for (let j = 0; j < size; j++) share += (inverse[i * size + j] as number) * (cross[j] as number);
        shares[i] = share;
        unexplained -= share * (cross[i] as number);
        withResidual -= (coefficients[i] as number) * (cross[i] as number);
      }
      // A dependent term gains nothing, but may say the same more cheaply.
      const isNew = unexplained > 10 * DEPENDENT * square;
      const own = isNew ? withResidual / unexplained : 0;
      if (!isNew) unexplained = DEPENDENT * square;
      const left = Math.max(rss - own * withResidual, 0);
      const added =
        cost + (factor === itself && isConstant ? CONSTANT_COST : baseCost) + (addedCosts[factor] as number);
      if (isNew) {
        const estimate = this.larger.score(left, added);
        if (estimate < additions.bar) additions.add(estimate, base, factor, -1);
      }
      let replaced = 0;
      let leastLoss = Number.POSITIVE_INFINITY;
      let leastHarm = Number.POSITIVE_INFINITY;
      for (let i = 0; i < size; i++) {
        const share = shares[i] as number;
        const coefficient = (coefficients[i] as number) - share * own;
        const loss = (coefficient * coefficient) / ((inverse[i * size + i] as number) + (share * share) / unexplained);
        const harm = slope * loss - (savings[i] as number);
        if (harm < leastHarm) {
          leastHarm = harm;
          leastLoss = loss;
          replaced = i;
        }
      }
      const estimate = this.sameSize.score(left + leastLoss, added - (savings[replaced] as number));
      if (estimate < exchanges.bar && (isNew || !isAmong(products, base, factor, itself)))
        exchanges.add(estimate, base, factor, replaced);
    }
  }
}

function isAmong(products: readonly SearchTerm[], base: SearchTerm, factor: number, itself: number): boolean {
  if (factor === itself) return products.includes(base);
  const holds = ({ indexes }: SearchTerm, index: number): boolean => indexes.includes(index);
  return products.some(
    (one) =>
      one.indexes.length === base.indexes.length + 1 &&
      holds(one, factor) &&
      base.indexes.every((index) => holds(one, index)),
  );
}

function extended(space: TermSpace, base: SearchTerm, factor: number): SearchTerm {
  return factor === space.factors.length ? base : space.longerThan(base, factor);
}

/** The indexes of the terms that would be missed least, ascending by that. */
function weakestTerms(coefficients: Float64Array, inverse: Float64Array, count: number): number[] {
  const size = coefficients.length;
  const lossOf = (i: number): number => (coefficients[i] as number) ** 2 / (inverse[i * size + i] as number);
  const weakest: number[] = [];
  while (size > 1 && weakest.length < Math.min(count, size)) {
    let next = -1;
    for (let i = 0; i < size; i++) if (!weakest.includes(i) && (next < 0 || lossOf(i) < lossOf(next))) next = i;
    weakest.push(next);
  }
  return weakest;
}

/** Undefined for a single term. */
export function withoutWeakest(fitter: TermFitter, { products }: FittedTerms): SearchTerm[] | undefined {
  const { cholesky, coefficients } = fitter.solutionOf(products);
  const [weakest] = weakestTerms(coefficients, invert(cholesky), 1);
  return weakest === undefined ? undefined : products.toSpliced(weakest, 1);
}

/** The most promising sets that differ in one term. A new term is an old one with a factor more, less or changed. */
export function neighboursOf(fitter: TermFitter, state: FittedTerms): SearchTerm[][] {
  const { space } = fitter;
  const { products } = state;
  const bases = new Set([space.constant, ...products]);
  for (const product of products) for (const shorter of space.shorterThan(product)) bases.add(shorter);
  const scan = new MoveScan(fitter, state);
  for (const base of bases) scan.scan(base);
  const neighbours: SearchTerm[][] = [];
  for (const { base, factor, replaced } of scan.additions.moves.concat(scan.exchanges.moves)) {
    const term = extended(space, base, factor);
    neighbours.push(replaced < 0 ? products.concat(term) : products.with(replaced, term));
  }
  for (const index of weakestTerms(scan.coefficients, scan.inverse, REMOVALS))
    neighbours.push(products.toSpliced(index, 1));
  return neighbours;
}
