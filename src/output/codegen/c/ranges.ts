import { range } from "../../../core/arrays.js";
import { UsageError } from "../../../core/errors.js";
import type { Value } from "../../../core/values.js";
import { nameBefore } from "../../../model/dataset/call-parameters.js";
import { knownName } from "../../../model/dataset/names.js";
import { SOURCE_STATE } from "../../../model/dataset/types.js";
import { parametersIn } from "../../../model/tree.js";
import type { Model } from "../../../model/types.js";
import { listedValues } from "../../../prediction/predict/device/range.js";
import { readDomain } from "../../../prediction/workload/domain.js";
import { joinRegions } from "../evaluators.js";
import type { ParameterDomain } from "../types.js";
import { nameAsPassed } from "./normalising.js";
import type { COptions } from "./options.js";

const RANGE_STEPS = 10;

/** What `--range` gives. It holds for a parameter's earlier value too. */
export function rangesOf({ subjects, automaton }: Model, ranges: COptions["ranges"] = new Map()): ParameterDomain {
  const attributes = subjects.flatMap((subject) => subject.attributes);
  const known = [
    ...[...(automaton?.parameters.values() ?? [])].flatMap(({ name, formula }) =>
      formula ? [name, nameAsPassed(name)] : name,
    ),
    ...attributes.flatMap(({ node, domain }) => [...parametersIn(node), ...domain.keys()]),
  ];
  const given = new Map(
    Array.from(ranges, ([name, text]): [string, Value[]] => {
      const domain = readDomain(text);
      if (domain.timePower !== 0)
        throw new UsageError(`${name} is a plain number`, { nextStep: "Leave out the unit." });
      const between = (from: number, to: number): number[] =>
        range(RANGE_STEPS + 1).map((step) => Number((from + ((to - from) * step) / RANGE_STEPS).toPrecision(12)));
      return [
        knownName(name, known, "parameter"),
        "values" in domain ? domain.values : between(domain.from, domain.to),
      ];
    }),
  );
  const earlier = [...given].filter(([name]) => known.includes(nameBefore(name)));
  return joinRegions([given, new Map(earlier.map(([name, values]) => [nameBefore(name), values]))]);
}

/** All that the automaton's calls and states can give a parameter, whether or not a model saw it. */
export function valuesOfAutomaton({ automaton }: Model): ParameterDomain {
  if (!automaton) return new Map();
  const listed = [undefined, ...automaton.transitions.keys()].map((call) => listedValues(automaton, call));
  return joinRegions([...listed, new Map([[SOURCE_STATE, [...automaton.states.keys()]]])]);
}
