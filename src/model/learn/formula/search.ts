import { at, unique } from "../../../core/arrays.js";
import { type Design, isSwitch, varies } from "../data/design.js";
import { type Training, thinned } from "../data/training.js";
import { DEFAULT_SEED, type LearnerOptions } from "../options.js";
import { type Allows, parametersOf, type Term } from "./factor.js";
import { bestOf, candidateOf, type Problem, problemOf } from "./problem.js";
import { searchFormulas } from "./stages.js";
import { searchStepwise } from "./stepwise.js";

const MOST_TERMS = 48;
/** The terms are chosen on this many cells, and then fitted to all. */
const CELLS_FOR_BEAM = 800;
const CELLS_FOR_STEPWISE = 5000;
const PARAMETERS_FOR_BEAM = 24;
/** From this many flags and categories on, the data may be a sum of many effects. */
const FLAGS_FOR_STEPWISE = 6;

const varying = ({ columns }: Design): number[] => [...columns.keys()].filter((index) => varies(at(columns, index)));

function hasCurves(design: Design, parameter: number): boolean {
  const { numeric, levels } = at(design.columns, parameter);
  return numeric && levels.length > 2;
}

/** Chance gives no exact sum that has freedom to spare. Nor is one needed where options were toggled one at a time. */
function isConvincing({ design }: Problem, terms: Term[], isWhole: boolean): boolean {
  const spare = design.size - terms.length;
  if (!design.columns.some(isSwitch)) return spare >= Math.max(8, design.size / 4);
  return spare >= 3 || (terms.every(({ length }) => length <= 1) && (spare >= 1 || isWhole));
}

function searchSums(training: Training, options: LearnerOptions, allows: Allows): { terms: Term[]; isFinal: boolean } {
  const problem = problemOf(training, options.tolerance);
  const isWhole = training.value.every(Number.isInteger);
  const maxTerms = options.maxTerms ?? Number.POSITIVE_INFINITY;
  const mayBeExact = training.noise.variance === 0 && (isWhole || training.design.columns.some(isSwitch));
  const { best, exact } = searchStepwise(problem, { maxTerms, allows, patience: mayBeExact ? 20 : 1 });
  const isFinal = exact !== undefined && !options.tolerance && isConvincing(problem, exact, isWhole);
  return { terms: isFinal ? exact : best, isFinal };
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
  if (sum && (sum.isFinal || sum.terms.length > MOST_TERMS)) return sum.terms;
  const used = sum ? parametersOf(sum.terms) : [];
  const likely = unique([...used, ...all.filter((parameter) => !flags.includes(parameter)), ...flags]);
  const { terms } = searchFormulas(
    thinned(training, CELLS_FOR_BEAM, seed),
    { parameters: likely.slice(0, PARAMETERS_FOR_BEAM), allows, maxTerms, tolerance: options.tolerance },
    sum ? [sum.terms] : [],
  );
  if (!sum) return terms;
  const whole = problemOf(training, options.tolerance);
  return bestOf([sum.terms, terms].map((some) => candidateOf(whole, some))).terms;
}
