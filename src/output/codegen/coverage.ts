// Where a model gives a prediction, and neither a typical value nor an extrapolation: what `eval` would not warn of.

import { at, groupBy } from "../../core/arrays.js";
import type { AttributeModel, Model, SubjectModel } from "../../model/types.js";
import { withKnownValues } from "../../prediction/predict/device/range.js";
import { valueOfKey } from "./conditions.js";
import { evaluatorsFor } from "./evaluators.js";
import { namesReadBy, testsOf } from "./reads.js";
import type { Evaluator, Test } from "./types.js";

export interface MeasuredSettings extends Pick<SubjectModel, "name" | "kind"> {
  /** The settings are not covered if all tests of one of these hold. */
  outside: Test[][];
}

function outsideOf(name: string, attribute: AttributeModel, evaluator: Evaluator): Test[][] {
  const values = attribute.domain.get(name) ?? [];
  const mayBeUnset = attribute.sometimesUnset?.includes(name) || evaluator.unsetAsZero.includes(name);
  const isSet: Test[] = mayBeUnset ? [{ kind: "unset", name, negated: true }] : [];
  if (values.length === 0) {
    const needsNumber = testsOf(evaluator).some((test) => test.kind === "notNumber" && test.name === name);
    return [[...isSet, { kind: needsNumber ? "notNumber" : "unset", name }]];
  }
  if (values.some((value) => typeof value === "string")) {
    return [
      [...isSet, ...values.map((value): Test => ({ kind: "==", name, value: valueOfKey(value), negated: true }))],
    ];
  }
  return [
    [...isSet, { kind: ">=", name, value: at(values, 0), negated: true }],
    [{ kind: ">", name, value: at(values, values.length - 1) }],
  ];
}

/** One for each state, call or table. It asks only about the parameters that its formulas read. */
export function coveragesOf(model: Model, evaluators: readonly Evaluator[]): MeasuredSettings[] {
  return model.subjects.map(({ name, kind, attributes }) => {
    const own = evaluatorsFor(evaluators, kind, name);
    const all = own.flatMap((evaluator, index) => {
      const attribute = withKnownValues(model, name, at(attributes, index));
      return namesReadBy(evaluator).flatMap((parameter) => outsideOf(parameter, attribute, evaluator));
    });
    const alike = groupBy(all, (tests) => JSON.stringify(tests));
    return { name, kind, outside: Array.from(alike.values(), (same) => at(same, 0)) };
  });
}
