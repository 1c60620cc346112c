import { at, groupBy, unique } from "../../core/arrays.js";
import { cached, oncePerObject } from "../../core/cached.js";
import type { Formula } from "../../core/formula/types.js";
import { rewriteFormula } from "../../core/formula/walk.js";
import type { Observer } from "../../core/observer.js";
import { compareValues, type Value } from "../../core/values.js";
import type { Automaton, Transition } from "../../device/automaton/types.js";
import { DURATION, ENERGY, POWER, SOURCE_STATE, TIMEOUT } from "../../model/dataset/types.js";
import type { ModelNode } from "../../model/nodes.js";
import type { AttributeModel, Model, SubjectModel } from "../../model/types.js";
import { listedValues } from "../../prediction/predict/device/range.js";
import { warn } from "../export-warnings.js";
import { Lowering } from "./lower.js";
import type { Evaluator, ParameterDomain } from "./types.js";

const MAX_NAMES_LISTED = 20;

type Identity = Pick<Evaluator, "subject" | "attribute" | "kind" | "unit">;

function evaluatorOf(
  identity: Identity,
  node: ModelNode,
  region: ParameterDomain,
  reading?: AttributeModel["reading"],
): Evaluator {
  const lowering = new Lowering(reading?.categorical ?? []);
  const main = lowering.routine(node, region);
  return { ...identity, main, routines: lowering.routines, region, unsetAsZero: reading?.unsetAsZero ?? [] };
}

/** Most regions of an automaton's states and calls share their lists of values. */
const ascending = oncePerObject((values: readonly Value[]): readonly Value[] => unique(values).sort(compareValues));

export function joinRegions(regions: readonly ParameterDomain[]): ParameterDomain {
  const lists = new Map<string, Set<readonly Value[]>>();
  for (const region of regions) for (const [name, values] of region) cached(lists, name, () => new Set()).add(values);
  return new Map(
    Array.from(lists, ([name, own]) => [name, ascending(own.size === 1 ? at([...own], 0) : [...own].flat())]),
  );
}

function regionOf(
  { automaton }: Model,
  subject: SubjectModel,
  attribute: AttributeModel,
  ranges: ParameterDomain,
): ParameterDomain {
  const zeros = new Map(attribute.reading?.unsetAsZero.map((name) => [name, [0]]));
  if (!automaton) return joinRegions([attribute.domain, zeros, ranges]);
  const sources = [...(automaton.transitions.get(subject.name)?.edges.keys() ?? [])];
  const listed = listedValues(automaton, subject.kind === "transition" ? subject.name : undefined);
  return joinRegions([attribute.domain, zeros, listed, new Map([[SOURCE_STATE, sources]]), ranges]);
}

/** One for each attribute. `ranges` adds to the values that the model knows. */
export function evaluatorsOf(model: Model, observer: Observer, ranges: ParameterDomain = new Map()): Evaluator[] {
  const all = model.subjects.flatMap((subject) => subject.attributes.map((attribute) => ({ subject, attribute })));
  const better = all.filter(({ attribute }) => attribute.fitted?.second);
  if (better.length > 0) {
    const names = better.map(({ subject, attribute }) => `${subject.name}.${attribute.name}`).join(", ");
    warn(
      observer,
      "left-out",
      `the code holds the formulas, and not the better second predictor of ${names}`,
      "It agrees with eval --formula.",
    );
  }
  return all.map(({ subject, attribute }) =>
    evaluatorOf(
      { subject: subject.name, attribute: attribute.name, kind: subject.kind, unit: attribute.unit },
      attribute.node,
      regionOf(model, subject, attribute, ranges),
      attribute.reading,
    ),
  );
}

/** A formula of the automaton. `rename` gives the name under which the code holds each of its inputs. */
export function formulaEvaluator(
  identity: Identity,
  formula: Formula,
  rename: (part: Formula) => string | undefined,
  region: ParameterDomain,
): Evaluator {
  const renamed = rewriteFormula(formula, (part) => {
    const name = rename(part);
    return name === undefined ? part : { kind: "name", name };
  });
  const value = identity.kind === "guard" ? 0 : Number.NaN;
  return evaluatorOf(identity, { type: "analytic", value, formula: renamed, coefficients: [] }, region);
}

export interface CallCosts {
  energy?: Evaluator;
  duration?: Evaluator;
  timeout?: Evaluator;
  /** Its cost is not known, as against known to be left out. */
  unpriced: boolean;
}

const bySubject = oncePerObject((evaluators: readonly Evaluator[]) => groupBy(evaluators, ({ subject }) => subject));

/** Those of one state, call or parameter, in their order. */
export function evaluatorsFor(evaluators: readonly Evaluator[], kind: Evaluator["kind"], subject: string): Evaluator[] {
  return (bySubject(evaluators).get(subject) ?? []).filter((evaluator) => evaluator.kind === kind);
}

export function powerOf(evaluators: readonly Evaluator[], state: string): Evaluator | undefined {
  return evaluatorsFor(evaluators, "state", state).find(({ attribute }) => attribute === POWER);
}

/** As in `predict`, an interrupt from dfatool has no cost of its own. */
export function costsOf(
  { provenance }: Model,
  evaluators: readonly Evaluator[],
  { name, interrupt }: Transition,
): CallCosts {
  const of = (wanted: string): Evaluator | undefined =>
    evaluatorsFor(evaluators, "transition", name).find(({ attribute }) => attribute === wanted);
  if (interrupt && provenance.origin === "dfatool") return { timeout: of(TIMEOUT), unpriced: false };
  return { energy: of(ENERGY), duration: of(DURATION), timeout: of(TIMEOUT), unpriced: !of(ENERGY) || !of(DURATION) };
}

export function warnOfMissingCosts(
  model: Model,
  automaton: Automaton,
  evaluators: readonly Evaluator[],
  observer: Observer,
): void {
  const names = [
    ...[...automaton.states.keys()].filter((state) => !powerOf(evaluators, state)),
    ...[...automaton.transitions.values()]
      .filter((call) => costsOf(model, evaluators, call).unpriced)
      .map(({ name }) => name),
  ];
  if (names.length === 0) return;
  const more = names.length > MAX_NAMES_LISTED ? ` and ${names.length - MAX_NAMES_LISTED} more` : "";
  warn(
    observer,
    "unmodelled",
    `the model lacks a power, energy or duration for ${names.slice(0, MAX_NAMES_LISTED).join(", ")}${more}`,
    "The exported code flags it when it meets one, and its total lacks that energy.",
  );
}
