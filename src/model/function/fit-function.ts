import { at, range } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { type Random, seededRandom } from "../../core/random.js";
import { extent, mean, median, robustDeviation, sum } from "../../core/statistics.js";
import type { Samples } from "../../dataset/types.js";
import { namesIn } from "../../formula/walk.js";
import { formulaValue, type Lookup } from "../evaluate.js";
import { fittedOfNode } from "../learn/fit.js";
import type { Fitted } from "../learn/fitted.js";
import { DEFAULT_SEED, type LearnerOptions } from "../learn/options.js";
import type { AnalyticNode } from "../nodes.js";
import { cellsOf } from "../quality/cells.js";
import { minimise, type Problem, solveLinear, uncertaintyAt } from "./least-squares.js";
import type { UserFunction } from "./specification.js";
import { linearUnknowns, startingPoints } from "./starts.js";

export interface FunctionFit {
  fitted: Fitted;
  /** The names of the coefficients that the data does not fix, and of those that ended at a bound. */
  undetermined: string[];
  atBound: string[];
}

/** One configuration's observations. `scale` is the size of their noise, up to a factor that all share. */
interface Group {
  lookup: Lookup;
  rows: number[];
  centre: number;
  scale: number;
}

interface Candidate {
  groups: Group[];
  point: number[];
}

const STARTS = 200;
const STARTS_REFINED = 6;
const GROUPS_SEARCHED = 150;
const OUTLIER_DEVIATIONS = 6;
const OUTLIER_ROUNDS = 3;
/** Differences below this share of a value are rounding. */
const ROUNDING = 1e-9;

class FunctionFitter {
  private readonly random: Random;

  constructor(
    private readonly given: UserFunction,
    private readonly values: readonly number[],
    seed: number,
  ) {
    this.random = seededRandom(seed);
  }

  valueAt(coefficients: readonly number[], lookup: Lookup): number {
    const node: AnalyticNode = {
      type: "analytic",
      value: 0,
      formula: this.given.formula,
      coefficients: coefficients as number[],
    };
    return formulaValue(node, lookup) ?? Number.NaN;
  }

  problemOf(groups: readonly Group[]): Problem {
    return {
      residuals: (point) =>
        Float64Array.from(
          groups,
          ({ lookup, rows, centre, scale }) =>
            (Math.sqrt(rows.length) * (this.valueAt(point, lookup) - centre)) / scale,
        ),
      bounds: this.given.unknowns,
      linear: linearUnknowns(this.given),
    };
  }

  /** Each group's observations less the formula, in units of its scale. */
  residualsOf({ groups, point }: Candidate): number[][] {
    return groups.map(({ lookup, rows, scale }) => {
      const expected = this.valueAt(point, lookup);
      return rows.map((row) => (at(this.values, row) - expected) / scale);
    });
  }

  /** The best of many starts, searched on a part of the groups and refined on all. */
  search(groups: Group[]): Candidate {
    const part = this.problemOf(this.random.shuffled(groups).slice(0, GROUPS_SEARCHED));
    const inputs = namesIn(this.given.formula).flatMap((name) =>
      groups.map(({ lookup }) => Math.abs(Number(lookup.get(name)))),
    );
    const sizes = [...inputs, 1, Math.abs(median(this.values))].filter((size) => size > 0);
    const refined = startingPoints(this.given, sizes, this.random, STARTS)
      .map((start) => solveLinear(part, start))
      .sort((a, b) => a.cost - b.cost || 0)
      .slice(0, STARTS_REFINED)
      .map(({ point }) => minimise(part, point))
      .sort((a, b) => a.cost - b.cost || 0);
    return { groups, point: minimise(this.problemOf(groups), at(refined, 0).point).point };
  }

  /** Minus the log-likelihood of Laplace noise with these scales, which a few outliers do not decide. */
  badnessOf(candidate: Candidate): number {
    const logScales = candidate.groups.flatMap(({ rows, scale }) => rows.map(() => Math.log(scale)));
    return Math.log(mean(this.residualsOf(candidate).flat().map(Math.abs))) + mean(logScales);
  }

  /** Fits the means of the observations that lie near the formula. With `isRelative`, the noise follows its value. */
  refit(all: Group[], point: number[], isRelative: boolean, limit: number): Candidate {
    const scaled = all.map((group) => ({
      ...group,
      scale: isRelative ? Math.abs(this.valueAt(point, group.lookup)) || group.scale : 1,
    }));
    const residuals = this.residualsOf({ groups: scaled, point });
    const far = limit * robustDeviation(residuals.flat()) + limit * Math.abs(median(residuals.flat()));
    const groups = scaled.flatMap((group, index) => {
      const floor = (ROUNDING * Math.abs(group.centre)) / group.scale;
      const rows = group.rows.filter((_, slot) => !(Math.abs(at(at(residuals, index), slot)) > Math.max(far, floor)));
      return rows.length > 0 ? [{ ...group, rows, centre: mean(rows.map((row) => at(this.values, row))) }] : [];
    });
    return { groups, point: minimise(this.problemOf(groups), point).point };
  }
}

function groupsOf(samples: Samples, { formula }: UserFunction): Group[] {
  const { rowsOf, lookups } = cellsOf(samples);
  const names = namesIn(formula);
  return rowsOf
    .map((rows, cell) => ({
      lookup: at(lookups, cell),
      rows,
      centre: median(rows.map((row) => at(samples.values, row))),
      scale: 1,
    }))
    .filter(({ lookup }) => names.every((name) => typeof lookup.get(name) === "number"));
}

function bestCandidate(fitter: FunctionFitter, groups: Group[], mayDrop: boolean): Candidate {
  const [low, high] = extent(groups.map(({ centre }) => centre));
  const absolute = fitter.search(groups);
  const relative =
    low * high > 0 && fitter.search(groups.map((group) => ({ ...group, scale: Math.abs(group.centre) })));
  const isRelative = relative !== false && fitter.badnessOf(relative) < fitter.badnessOf(absolute);
  const first = isRelative ? relative : absolute;
  const limit = mayDrop ? OUTLIER_DEVIATIONS : Number.POSITIVE_INFINITY;
  return range(OUTLIER_ROUNDS).reduce((best) => fitter.refit(first.groups, best.point, isRelative, limit), first);
}

/** Fits the user's formula by weighted least squares within its bounds, from many starts and without outliers. */
export function fitFunction(
  samples: Samples,
  given: UserFunction,
  { seed = DEFAULT_SEED, keepOutliers }: LearnerOptions = {},
): FunctionFit {
  const { unknowns, formula } = given;
  const fitter = new FunctionFitter(given, samples.values, seed);
  const all = groupsOf(samples, given);
  const best =
    all.length > 0
      ? bestCandidate(fitter, all, !keepOutliers && sum(all.map(({ rows }) => rows.length)) > 4 * unknowns.length + 6)
      : undefined;
  const residuals = best ? fitter.residualsOf(best).flat() : [];
  if (!best || !residuals.every(Number.isFinite)) {
    throw new WattomataError("the function has no finite value at some of the measured configurations", {
      nextStep: "Look for a division by zero or a logarithm of zero, or guide the search with --start and --bound.",
    });
  }
  const degreesOfFreedom = residuals.length - unknowns.length;
  const variance = sum(residuals.map((residual) => residual ** 2)) / degreesOfFreedom;
  const { covariance, undetermined } = uncertaintyAt(fitter.problemOf(best.groups), best.point);
  const error =
    degreesOfFreedom > 0
      ? { covariance: covariance.map((row) => row.map((cell) => cell * variance)), degreesOfFreedom }
      : undefined;
  const node: AnalyticNode = {
    type: "analytic",
    value: median(samples.values),
    formula,
    coefficients: best.point,
    error,
  };
  const kept = new Set(best.groups.flatMap(({ rows }) => rows));
  const outliers = all.flatMap(({ lookup, rows }) =>
    rows
      .filter((row) => !kept.has(row))
      .map((row) => ({ row, value: at(samples.values, row), expected: fitter.valueAt(best.point, lookup) })),
  );
  const dropped = new Set(outliers.map(({ row }) => row));
  const isKept = (_: unknown, row: number): boolean => !dropped.has(row);
  const inliers = {
    parameters: samples.parameters,
    rows: samples.rows.filter(isKept),
    values: samples.values.filter(isKept),
  };
  return {
    fitted: { ...fittedOfNode(node, inliers, unknowns.length), outliers: outliers.sort((a, b) => a.row - b.row) },
    undetermined: undetermined.map((index) => at(unknowns, index).name),
    atBound: unknowns
      .filter(({ low, high }, index) => low < high && [low, high].includes(at(best.point, index)))
      .map(({ name }) => name),
  };
}
