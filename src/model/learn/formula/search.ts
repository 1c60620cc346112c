import { at, unique } from "../../../core/arrays.js";
import { type Design, isSwitch, varies } from "../data/design.js";
import { type Training, thinned } from "../data/training.js";
import { DEFAULT_SEED, type LearnerOptions } from "../options.js";
import { type BeamSettings, searchBeam } from "./beam.js";
import { plainFactors, rareFactors } from "./catalogue.js";
import { type Factor, type Term, termKey } from "./factor.js";
import { bestOf, type Candidate, candidateOf, type Problem, problemOf } from "./problem.js";
import { type Sum, searchStepwise } from "./stepwise.js";
import { tuned } from "./tune.js";

export type Allows = (factor: Factor) => boolean;

const MOST_TERMS = 32;
const WIDTH = 4;
/** The terms are chosen on this many cells, and then fitted to all. */
const CELLS_FOR_BEAM = 800;
const CELLS_FOR_STEPWISE = 5000;
const PARAMETERS_FOR_BEAM = 24;
/** From this many flags and categories on, the data may be a sum of many effects. */
const FLAGS_FOR_STEPWISE = 6;
const MOST_TUNING_ROUNDS = 3;
const LONGEST_TO_TUNE = 12;

const parametersOf = (terms: readonly Term[]): number[] => unique(terms.flat().map(({ parameter }) => parameter));
const varying = ({ columns }: Design): number[] => [...columns.keys()].filter((index) => varies(at(columns, index)));

function hasCurves(design: Design, parameter: number): boolean {
  const { numeric, levels } = at(design.columns, parameter);
  return numeric && levels.length > 2;
}

/** Whether the formula is so short, and leaves so little but noise, that no rarer shape could do better. */
function isSettled({ design }: Problem, { terms, misfit }: Candidate): boolean {
  const isPlain = terms.length <= 2 && terms.flat().every((factor) => factor.kind !== "curve" || factor.shape.cost < 2);
  return isPlain && misfit <= design.size + 2 * Math.sqrt(design.size);
}

/** Plain shapes first. Then the rare ones join, and their constants are tuned and the search resumed in turn. */
function searchFormulas(
  problem: Problem,
  parameters: number[],
  allows: Allows,
  seeds: Term[][],
  maxTerms: number,
): Candidate {
  const offered = (offer: typeof plainFactors, some: number[]): Factor[] =>
    some.flatMap((parameter) => offer(at(problem.design.columns, parameter), parameter)).filter(allows);
  const settings: BeamSettings = { maxTerms, width: WIDTH, budget: 2e7 + 1.5e5 * problem.design.size };
  const plain = offered(plainFactors, parameters);
  let leaders = searchBeam(problem, plain, seeds, settings);
  if (isSettled(problem, bestOf(leaders))) return bestOf(leaders);
  // A parameter's step or corner shows among the longer formulas, even where it does not pay for a plain term.
  const rare = offered(rareFactors, parametersOf(leaders.flatMap(({ terms }) => terms)));
  const termsOf = (candidates: Candidate[]): Term[][] => candidates.map(({ terms }) => terms);
  if (rare.length > 0) leaders = searchBeam(problem, [...plain, ...rare], termsOf(leaders), settings);
  for (let round = 0; round < MOST_TUNING_ROUNDS; round++) {
    const best = bestOf(leaders);
    const longest = Math.min(best.terms.length, LONGEST_TO_TUNE);
    const starts = termsOf(leaders.filter((leader) => leader === best || leader.terms.length <= longest));
    const moved = starts.map((terms) => tuned(problem, terms)).filter((terms, index) => terms !== starts[index]);
    if (moved.length === 0) break;
    leaders = searchBeam(problem, [...plain, ...rare], [...moved, ...starts], {
      ...settings,
      width: 2,
      budget: settings.budget / 2,
    });
    const found = bestOf(leaders).terms.map(termKey).sort().join();
    if ([...moved, best.terms].some((terms) => terms.map(termKey).sort().join() === found)) break;
  }
  return bestOf(leaders);
}

/** Chance gives no exact sum that has freedom to spare. Nor is one needed where options were toggled one at a time. */
function isConvincing({ design }: Problem, { terms, isExact }: Sum, isWhole: boolean): boolean {
  const spare = design.size - terms.length;
  if (!design.columns.some(isSwitch)) return isExact && spare >= Math.max(8, design.size / 4);
  return isExact && (spare >= 3 || (terms.every(({ length }) => length <= 1) && (spare >= 1 || isWhole)));
}

function searchSums(training: Training, options: LearnerOptions, allows: Allows): { terms: Term[]; isFinal: boolean } {
  const problem = problemOf(training, options.tolerance);
  const isWhole = training.value.every(Number.isInteger);
  const maxTerms = options.maxTerms ?? Number.POSITIVE_INFINITY;
  const mayBeExact = training.noise.variance === 0 && (isWhole || training.design.columns.some(isSwitch));
  const sums = searchStepwise(problem, { maxTerms, allows, patience: mayBeExact ? 20 : 1 });
  const exact = options.tolerance ? undefined : sums.find((one) => isConvincing(problem, one, isWhole));
  return { terms: (exact ?? bestOf(sums)).terms, isFinal: exact !== undefined };
}

/** The shortest sum of products that the data supports. */
export function searchTerms(training: Training, options: LearnerOptions, allows: Allows): Term[] {
  const { design } = training;
  const seed = options.seed ?? DEFAULT_SEED;
  const all = varying(design);
  const flags = all.filter((parameter) => !hasCurves(design, parameter));
  const isWide =
    flags.length >= FLAGS_FOR_STEPWISE || all.length > PARAMETERS_FOR_BEAM || design.columns.some(isSwitch);
  const sum = isWide ? searchSums(thinned(training, CELLS_FOR_STEPWISE, seed), options, allows) : undefined;
  const maxTerms = options.maxTerms ?? MOST_TERMS;
  if (sum && (sum.isFinal || sum.terms.length > 2 * maxTerms)) return sum.terms;
  const used = sum ? parametersOf(sum.terms) : [];
  const likely = unique([...used, ...all.filter((parameter) => !flags.includes(parameter)), ...flags]);
  const problem = problemOf(thinned(training, CELLS_FOR_BEAM, seed), options.tolerance);
  const { terms } = searchFormulas(
    problem,
    likely.slice(0, PARAMETERS_FOR_BEAM),
    allows,
    sum ? [sum.terms] : [],
    maxTerms,
  );
  if (!sum) return terms;
  const whole = problemOf(training, options.tolerance);
  return bestOf([sum.terms, terms].map((some) => candidateOf(whole, some))).terms;
}
