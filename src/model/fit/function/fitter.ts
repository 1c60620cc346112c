import { at, range } from "../../../core/arrays.js";
import { namesIn } from "../../../core/formula/walk.js";
import { minimise, type NonlinearProblem, solveLinear } from "../../../core/numerics/levenberg-marquardt.js";
import { type Random, seededRandom } from "../../../core/random.js";
import { extent, mean, median, robustDeviation } from "../../../core/statistics.js";
import { formulaValue, type Lookup } from "../../evaluate.js";
import type { AnalyticNode } from "../../nodes.js";
import type { UserFunction } from "./specification.js";
import { linearUnknowns, startingPoints } from "./starts.js";

/** One configuration's observations. `scale` is the size of their noise, up to a factor that all share. */
export interface Group {
  lookup: Lookup;
  rows: number[];
  centre: number;
  scale: number;
}

export interface FunctionCandidate {
  groups: Group[];
  point: number[];
}

const STARTS = 200;
const STARTS_REFINED = 6;
const GROUPS_SEARCHED = 150;
/** The kind of noise and the outliers' limit are settled on at most this many groups. */
const GROUPS_JUDGED = 2000;
const OUTLIER_DEVIATIONS = 6;
const OUTLIER_ROUNDS = 3;
/** Differences below this share of a value are rounding. */
const ROUNDING = 1e-9;

export class FunctionFitter {
  private readonly random: Random;

  constructor(
    private readonly given: UserFunction,
    private readonly values: readonly number[],
    seed: number,
  ) {
    this.random = seededRandom(seed);
  }

  /** Takes the noise as absolute or as relative, whichever is likelier. */
  fit(all: Group[], mayDrop: boolean): FunctionCandidate {
    const [low, high] = extent(all.map(({ centre }) => centre));
    const part = all.length > GROUPS_JUDGED ? this.random.shuffled(all).slice(0, GROUPS_JUDGED) : all;
    const absolute = this.search(part);
    const relative = low * high > 0 && this.search(part.map((group) => ({ ...group, scale: Math.abs(group.centre) })));
    const isRelative =
      relative !== false && this.negativeLogLikelihood(relative) < this.negativeLogLikelihood(absolute);
    const limit = mayDrop ? OUTLIER_DEVIATIONS : Number.POSITIVE_INFINITY;
    return range(OUTLIER_ROUNDS).reduce(
      (best, round) => this.refit(round < OUTLIER_ROUNDS - 1 ? part : all, best.point, isRelative, limit),
      isRelative ? relative : absolute,
    );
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

  problemOf(groups: readonly Group[]): NonlinearProblem {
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
  residualsOf({ groups, point }: FunctionCandidate): number[][] {
    return groups.map(({ lookup, rows, scale }) => {
      const expected = this.valueAt(point, lookup);
      return rows.map((row) => (at(this.values, row) - expected) / scale);
    });
  }

  /** The best of many starts, searched on a part of the groups and refined on all. */
  private search(groups: Group[]): FunctionCandidate {
    const part = this.problemOf(this.random.shuffled(groups).slice(0, GROUPS_SEARCHED));
    const inputs = namesIn(this.given.formula).flatMap((name) =>
      groups.map(({ lookup }) => Math.abs(Number(lookup.get(name)))),
    );
    const sizes = [...inputs, 1, Math.abs(median(this.values))].filter((size) => size > 0);
    const refined = startingPoints(this.given, sizes, this.random, STARTS)
      .map((start) => solveLinear(part, start))
      .sort((a, b) => a.rss - b.rss || 0)
      .slice(0, STARTS_REFINED)
      .map(({ point }) => minimise(part, point))
      .sort((a, b) => a.rss - b.rss || 0);
    return { groups, point: minimise(this.problemOf(groups), at(refined, 0).point).point };
  }

  /** Minus the log-likelihood of Laplace noise with these scales, which a few outliers do not decide. */
  private negativeLogLikelihood(candidate: FunctionCandidate): number {
    const logScales = candidate.groups.flatMap(({ rows, scale }) => rows.map(() => Math.log(scale)));
    return Math.log(mean(this.residualsOf(candidate).flat().map(Math.abs))) + mean(logScales);
  }

  /** Fits the means of the observations that lie near the formula. With `isRelative`, the noise follows its value. */
  private refit(all: Group[], point: number[], isRelative: boolean, limit: number): FunctionCandidate {
    const scaled = all.map((group) => ({
      ...group,
      scale: isRelative ? Math.abs(this.valueAt(point, group.lookup)) || Math.abs(group.centre) : 1,
    }));
    const residuals = this.residualsOf({ groups: scaled, point });
    const far = limit * robustDeviation(residuals.flat()) + limit * Math.abs(median(residuals.flat()));
    const groups = scaled.flatMap((group, index) => {
      const floor = (ROUNDING * Math.abs(group.centre)) / group.scale;
      const near = group.rows.filter((_, slot) => !(Math.abs(at(at(residuals, index), slot)) > Math.max(far, floor)));
      // What every repetition shows is the formula's fault, and no outlier.
      const rows = near.length === 0 && group.rows.length > 1 ? group.rows : near;
      return rows.length > 0 ? [{ ...group, rows, centre: mean(rows.map((row) => at(this.values, row))) }] : [];
    });
    return { groups, point: minimise(this.problemOf(groups), point).point };
  }
}
