import { at, groupBy, range } from "../core/arrays.js";
import { criticalT } from "../core/distributions.js";
import { hasCode, type Warning } from "../core/observer.js";
import type { Random } from "../core/random.js";
import { sum } from "../core/statistics.js";
import type { Configuration } from "../core/values.js";
import { transitionNamed } from "../device/automaton/step.js";
import type { Automaton } from "../device/automaton/types.js";
import type { ReachableCall, SampleRequest } from "../device/plan/targeted.js";
import { callConfiguration } from "../model/dataset/call-parameters.js";
import { ENERGY, POWER, TIMEOUT } from "../model/dataset/types.js";
import { leafVariance } from "../model/leaf-variance.js";
import { predictAttribute } from "../model/predict.js";
import { parametersIn } from "../model/tree.js";
import type { AttributeModel, Model, SubjectModel } from "../model/types.js";

/** The uncertainty of one attribute of a state or a call in one configuration. */
export interface MeanUncertainty extends SampleRequest {
  subject: string;
  attribute: string;
  /** Half the width of the 95 % interval of the mean, as a share of the mean. */
  width: number;
  /** Of the subject. An attribute may have fewer, where its segments were dropped. */
  observations: number;
}

/** Fewer observations than this say too little about their own scatter. */
const MIN_OBSERVATIONS = 5;
/** One round at most triples a subject's observations, since its first estimates are rough. */
const MAX_GROWTH = 2;
/** An interval that is still this wide after this many observations is dominated by the meter's noise. */
const NOISE = { width: 0.1, observations: 100 };

function widthOf(attribute: AttributeModel, configuration: Configuration): number {
  const count = attribute.samples?.values.length ?? 0;
  if (count < MIN_OBSERVATIONS) return Number.POSITIVE_INFINITY;
  const deviation = Math.sqrt(leafVariance(attribute.node, configuration));
  const { value } = predictAttribute(attribute, configuration, { formulaOnly: true });
  return deviation === 0 ? 0 : (criticalT(count - 1) * deviation) / Math.abs(value);
}

function uncertaintiesOfSubject(
  subject: SubjectModel | undefined,
  configuration: Configuration,
  candidate: ReachableCall,
): MeanUncertainty[] {
  if (!subject) return [];
  const observations = Math.max(...subject.attributes.map(({ samples }) => samples?.values.length ?? 0));
  return subject.attributes.map((attribute) => ({
    subject: subject.name,
    attribute: attribute.name,
    candidate,
    parameters: [...parametersIn(attribute.node)],
    width: widthOf(attribute, configuration),
    observations,
  }));
}

/** For each candidate, the uncertainties of its call and of the state that it leads to. */
export function uncertaintiesOf(
  model: Model,
  automaton: Automaton,
  candidates: readonly ReachableCall[],
): MeanUncertainty[] {
  const subjectOf = (kind: SubjectModel["kind"], name: string): SubjectModel | undefined =>
    model.subjects.find((subject) => subject.kind === kind && subject.name === name);
  return candidates.flatMap((candidate) => {
    const transition = transitionNamed(automaton, candidate.call.call);
    const [call, state] = [subjectOf("transition", transition.name), subjectOf("state", candidate.after.state)];
    // An interrupt that calls no function costs nothing, and no share of nothing can be reached.
    const isInstant = transition.interrupt && transition.function === undefined;
    const configuration = callConfiguration(automaton, candidate.before, transition, candidate.call.args);
    return [
      ...uncertaintiesOfSubject(call, configuration, candidate).filter(
        ({ attribute }) => !isInstant || attribute === TIMEOUT,
      ),
      ...uncertaintiesOfSubject(state, candidate.after.parameters, candidate),
    ];
  });
}

/**
 * Whether more calls are of no use: segmentation has found the call too short for the meter, which averaging does not cure, or
 * the value is lost in noise, and `remainingCalls` more would not bring it to the target.
 */
export function isUnresolved(
  uncertainty: MeanUncertainty,
  target: number,
  remainingCalls: number,
  warnings: readonly Warning[],
): boolean {
  const { subject, attribute, width, observations } = uncertainty;
  const isTooShort = (warning: Warning): boolean =>
    hasCode(warning, "call-unresolved") && warning.call === subject && warning.cause === "too-short";
  if (width <= target || observations < NOISE.observations) return false;
  if ((attribute === ENERGY || attribute === POWER) && warnings.some(isTooShort)) return true;
  return width > NOISE.width && observations * (width / target) ** 2 > observations + remainingCalls;
}

/**
 * What to measure next. An interval shrinks with the root of the observations, which says how many more each subject
 * needs. They go to its configurations by the square of their interval's width.
 */
export function allocateSamples(
  uncertainties: readonly MeanUncertainty[],
  target: number,
  random: Random,
): SampleRequest[] {
  const tooWide = groupBy(
    uncertainties.filter(({ width }) => width > target),
    ({ subject }) => subject,
  );
  return [...tooWide.values()].flatMap((own) => {
    const weights = own.map(({ width }) => Math.min(width / target, 1000) ** 2);
    const growth = Math.min(MAX_GROWTH, weights.reduce((a, b) => Math.max(a, b)) - 1);
    const total = sum(weights);
    return range(Math.max(MIN_OBSERVATIONS, Math.ceil(growth * at(own, 0).observations))).map(() => {
      let left = random.uniform() * total;
      return (
        own.find((_, index) => {
          left -= at(weights, index);
          return left <= 0;
        }) ?? at(own, 0)
      );
    });
  });
}
