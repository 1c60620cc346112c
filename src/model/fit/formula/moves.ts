import { at, unique } from "../../../core/arrays.js";
import { type Cholesky, DEPENDENT, factorise, invert, solve } from "../../../core/numerics/cholesky.js";
import { residualsOf } from "../../../core/numerics/least-squares.js";
import { dot, zeros } from "../../../core/numerics/vectors.js";
import { type Curve, type Factor, isTunable } from "./factor.js";
import {
  CONSTANT_COST,
  devianceSlope,
  FACTOR_COST,
  type FormulaCandidate,
  parameterCost,
  parametersCost,
  scorerFor,
  termCost,
} from "./problem.js";
import type { SearchTerm, TermSpace } from "./term-space.js";

/** A set of terms, fitted. */
export interface FittedTerms extends FormulaCandidate {
  products: readonly SearchTerm[];
  tunable: Curve[];
  cholesky: Cholesky;
  coefficients: Float64Array;
}

/** Adding `base` times a factor, in place of the term at `replaced` if that is not -1. */
interface Move {
  estimate: number;
  base: SearchTerm;
  factor: number;
  replaced: number;
}

/** Below this share of the target's squared length, an RSS found by subtraction has too few digits. */
const CANCELLATION = 1e-6;
const SHORTLIST = 6;

/** Undefined if one term depends on the others. */
export function stateOf(space: TermSpace, products: readonly SearchTerm[]): FittedTerms | undefined {
  const { problem } = space;
  const size = products.length;
  const gram = zeros(size * size);
  const withTarget = zeros(size);
  let cost = 0;
  for (let row = 0; row < size; row++) {
    const product = products[row] as SearchTerm;
    for (let column = 0; column <= row; column++)
      gram[row * size + column] = space.dot(product, products[column] as SearchTerm);
    withTarget[row] = product.withTarget;
    cost += product.cost;
  }
  const cholesky = factorise(gram, size);
  space.work += size ** 3 / 6 + 30 * size ** 2 + 2000;
  if (cholesky.rank < size) return undefined;
  const coefficients = solve(cholesky, withTarget);
  const whole = space.targetSquares;
  let rss = whole - dot(coefficients, withTarget);
  if (rss < CANCELLATION * whole) {
    const columns = products.map(({ column }) => column);
    const residuals = residualsOf(columns, coefficients, problem.target);
    rss = dot(residuals, residuals);
  }
  const [factors, parameters, tunable]: [number[], number[], Curve[]] = [[], [], []];
  for (const { indexes } of products) {
    for (const index of indexes) {
      if (factors.includes(index)) continue;
      factors.push(index);
      const factor = space.factors[index] as Factor;
      cost += space.firstUseCosts[index] as number;
      if (isTunable(factor)) tunable.push(factor);
      if (!parameters.includes(factor.parameter)) parameters.push(factor.parameter);
    }
  }
  cost += parametersCost(problem, parameters.length);
  const score = scorerFor(problem, size + tunable.length)(rss, cost);
  return {
    products,
    terms: products.map(({ term }) => term),
    rss,
    cost,
    size: size + tunable.length,
    score,
    tunable,
    cholesky,
    coefficients,
  };
}

function shortlist(moves: Move[], move: Move): void {
  let position = Math.min(moves.length, SHORTLIST - 1);
  for (; position > 0 && at(moves, position - 1).estimate > move.estimate; position--)
    moves[position] = at(moves, position - 1);
  moves[position] = move;
}

const barOf = (moves: Move[]): number => moves[SHORTLIST - 1]?.estimate ?? Number.POSITIVE_INFINITY;

/** Estimates each addition and each exchange of a term from the inverse of the state's normal equations. */
class MoveScan {
  readonly additions: Move[] = [];
  readonly exchanges: Move[] = [];
  readonly inverse: Float64Array;
  /** How many of the state's terms hold each factor. */
  private readonly uses: Int32Array;
  /** What each factor would add to the cost. */
  private readonly addedCosts: Float64Array;

  constructor(
    private readonly space: TermSpace,
    private readonly state: FittedTerms,
  ) {
    this.inverse = invert(state.cholesky);
    this.uses = new Int32Array(space.factors.length);
    for (const index of state.products.flatMap(({ indexes }) => indexes)) this.uses[index] = at(this.uses, index) + 1;
    const parameters = new Set(state.terms.flat().map(({ parameter }) => parameter));
    const newParameter = parameterCost(space.problem, parameters.size);
    this.addedCosts = zeros(space.factors.length + 1);
    space.factors.forEach(({ parameter }, index) => {
      const firstUseCosts = (space.firstUseCosts[index] as number) + (parameters.has(parameter) ? 0 : newParameter);
      this.addedCosts[index] = FACTOR_COST + (this.uses[index] ? 0 : firstUseCosts);
    });
  }

  /** The cost that goes with each term, if one that holds the base's factors takes its place. */
  private savings(base: SearchTerm): number[] {
    const isFreed = (index: number): boolean => this.uses[index] === 1 && !base.indexes.includes(index);
    return this.state.products.map(({ cost, indexes }) =>
      indexes.reduce(
        (total, index) => total + (isFreed(index) ? (this.space.firstUseCosts[index] as number) : 0),
        cost,
      ),
    );
  }

  scan(base: SearchTerm): void {
    const { space, inverse, addedCosts, additions, exchanges } = this;
    const { products, coefficients, rss, cost } = this.state;
    const size = products.length;
    const { squares, withTarget } = space.extensionsOf(base);
    const crosses = products.map((product) => space.extensionsWith(base, product));
    const savings = this.savings(base);
    const scoreSame = scorerFor(space.problem, size);
    const scoreLarger = scorerFor(space.problem, size + 1);
    const slope = devianceSlope(space.problem, rss);
    const cross = zeros(size);
    const shares = zeros(size);
    const itself = squares.length - 1;
    const baseCost = base.term.length > 0 ? base.cost : termCost(space.problem);
    space.work += squares.length * (size * size + 6 * size + 30);
    for (let factor = 0; factor <= itself; factor++) {
      const square = squares[factor] as number;
      if (!(square > 0)) continue;
      let unexplained = square;
      let withResidual = withTarget[factor] as number;
      for (let i = 0; i < size; i++) cross[i] = (crosses[i] as Float64Array)[factor] as number;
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
        cost +
        (factor === itself && base.term.length === 0 ? CONSTANT_COST : baseCost) +
        (addedCosts[factor] as number);
      if (isNew) {
        const estimate = scoreLarger(left, added);
        if (estimate < barOf(additions)) shortlist(additions, { estimate, base, factor, replaced: -1 });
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
      const estimate = scoreSame(left + leastLoss, added - (savings[replaced] as number));
      if (estimate < barOf(exchanges) && (isNew || !isAmong(products, base, factor, itself))) {
        shortlist(exchanges, { estimate, base, factor, replaced });
      }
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

/** The state without each of its terms in turn, the least missed first. */
export function removalsOf(
  { products, coefficients }: FittedTerms,
  inverse: Float64Array,
  count: number,
): SearchTerm[][] {
  const losses = products.map((_, i) => at(coefficients, i) ** 2 / at(inverse, i * products.length + i));
  const order = [...losses.keys()].sort((a, b) => at(losses, a) - at(losses, b));
  return products.length > 1 ? order.slice(0, count).map((index) => products.toSpliced(index, 1)) : [];
}

/** The most promising sets that differ in one term. A new term is an old one with a factor more, less or changed. */
export function neighboursOf(space: TermSpace, state: FittedTerms): SearchTerm[][] {
  const { products } = state;
  const shortened = products.flatMap((product) => space.shorterThan(product));
  const scan = new MoveScan(space, state);
  for (const base of unique([space.product([]), ...products, ...shortened])) scan.scan(base);
  const changed = [...scan.additions, ...scan.exchanges].map(({ base, factor, replaced }) => [
    ...products.filter((_, index) => index !== replaced),
    extended(space, base, factor),
  ]);
  return [...changed, ...removalsOf(state, scan.inverse, 3)];
}
