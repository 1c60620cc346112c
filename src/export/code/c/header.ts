import type { Automaton } from "../../../automaton/types.js";
import { range, unique } from "../../../core/arrays.js";
import { UsageError } from "../../../core/errors.js";
import type { Observer } from "../../../core/observer.js";
import type { Value } from "../../../core/values.js";
import { argumentNames, nameBefore } from "../../../dataset/call-parameters.js";
import { knownName } from "../../../dataset/names.js";
import { SOURCE_STATE } from "../../../dataset/types.js";
import { comment } from "../../../firmware/c/syntax.js";
import { parametersIn } from "../../../model/tree.js";
import type { Model } from "../../../model/types.js";
import { listedValues } from "../../../predict/device/range.js";
import { readDomain } from "../../../predict/workload/domain.js";
import type { Exporter } from "../../exporter.js";
import { helpersFor } from "../body.js";
import { coveragesOf } from "../coverage.js";
import { evaluatorsOf, joinRegions, warnOfUnpriced } from "../evaluators.js";
import { headline, nameOfModel } from "../names.js";
import { namesReadBy } from "../reads.js";
import type { Evaluator, Region } from "../types.js";
import { accountSource, type Books } from "./account.js";
import { fixedPoint } from "./fixed.js";
import { floatingPoint } from "./floating.js";
import { coverageFunction, functionsOf } from "./functions.js";
import { checkRounding, overflowNotes, scaleNotes } from "./limits.js";
import type { COptions } from "./options.js";
import { nameAsPassed, normalisersOf, reportsSource, warnOfAmbiguities } from "./reports.js";
import { settingsSource } from "./settings.js";
import { type Slots, slotsOf } from "./slots.js";
import { Spelling } from "./spelling.js";

const DEFAULT_TICK_S = 1e-6;
/** Up to this many, parameters that no formula reads get a field too, so that a new fit breaks no caller. */
const MOST_SPARE_FIELDS = 32;
const RANGE_STEPS = 10;
const MATH_CALL = /(?<![\w@])(?:(?:log|log10|exp|sqrt|pow|floor|ceil|fabs)f?\(|INFINITY)/;

function rangesOf({ subjects, automaton }: Model, ranges: COptions["ranges"] = new Map()): Region {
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
function valuesOfAutomaton({ automaton }: Model): Region {
  if (!automaton) return new Map();
  const listed = [undefined, ...automaton.transitions.keys()].map((call) => listedValues(automaton, call));
  return joinRegions([...listed, new Map([[SOURCE_STATE, [...automaton.states.keys()]]])]);
}

function checkOptions({ automaton }: Model, { accounting, prefix, tick_s = 1 }: COptions): void {
  if (prefix !== undefined && !/^[a-z]\w*$/.test(prefix)) {
    throw new UsageError(`"${prefix}" cannot start a name in C`, {
      nextStep: "Use a small letter, and then letters, digits and _.",
    });
  }
  if (!(tick_s >= 1e-10 && tick_s <= 3600))
    throw new UsageError("a tick must last from 0.1 ns to 1 h", { nextStep: "Write it like 1ms." });
  if (!automaton && accounting !== undefined && accounting !== "none") {
    throw new UsageError("the model has no automaton, so there are no calls to keep account of", {
      nextStep: "Leave out --accounting.",
    });
  }
}

/** The parameters that the code must keep: those that it reads, and those whose earlier value it reads. */
function namesKept(evaluators: readonly Evaluator[], slots: Slots): Set<string> {
  const direct = evaluators.flatMap(namesReadBy);
  return new Set([...direct, ...[...slots.keys()].filter((name) => direct.includes(nameBefore(name)))]);
}

function fieldsOf(slots: Slots, kept: ReadonlySet<string>): string[] {
  const earlier = new Set([...slots.keys()].map(nameBefore));
  const offered = [...slots.keys()].filter((name) => name !== SOURCE_STATE && !earlier.has(name));
  return unique([...(offered.length <= MOST_SPARE_FIELDS ? offered : []), ...kept]);
}

function namesPassed(automaton: Automaton): string[] {
  return [...automaton.transitions.values()].flatMap((call) => [
    ...argumentNames(automaton, call),
    ...call.setParameters.keys(),
  ]);
}

function source(model: Model, options: COptions, observer: Observer): string {
  const { arithmetic: kind = "float", accounting = "immediate", tick_s = DEFAULT_TICK_S } = options;
  const automaton = accounting === "none" ? undefined : model.automaton;
  const ranges = rangesOf(model, options.ranges);
  const evaluators = [...evaluatorsOf(model, observer, ranges), ...(automaton ? normalisersOf(automaton, ranges) : [])];
  const coverages = coveragesOf(model, evaluators);
  const slots = slotsOf(evaluators, valuesOfAutomaton(model));
  const spelling = new Spelling(slots, kind === "fixed" ? fixedPoint(evaluators, slots) : floatingPoint(kind));
  const read = namesKept(evaluators, slots);
  const fields = fieldsOf(slots, read);
  const settings = settingsSource(
    model,
    spelling,
    fields,
    unique([...fields, ...(automaton ? namesPassed(automaton) : [])]),
  );
  const functions = evaluators.map((evaluator) => ({ evaluator, ...functionsOf(evaluator, spelling) }));
  const counters = accounting === "counters";
  const books: Books | undefined = automaton && {
    model,
    automaton,
    evaluators,
    coverages,
    spelling,
    read,
    tick_s,
    counters,
  };
  if (automaton) warnOfUnpriced(model, automaton, evaluators, observer);
  if (automaton) warnOfAmbiguities(automaton, observer);
  const notes = [
    checkRounding(functions, observer),
    ...scaleNotes(spelling, read),
    ...(books ? overflowNotes(books) : []),
  ];
  for (const note of notes) observer.note(note);
  const code = [
    functions.flatMap(({ lines }) => lines).join("\n"),
    ...coverages.map((coverage) => coverageFunction(coverage, spelling)),
    ...(books ? [accountSource(books), reportsSource(books)] : []),
  ].join("\n");
  const whole = [...helpersFor(code, spelling.arithmetic.helpers, "@"), code].join("\n\n");
  const includes = ["stdint.h", ...(kind === "fixed" ? [] : ["float.h"]), ...(MATH_CALL.test(whole) ? ["math.h"] : [])];
  return `${[headline(model), ...notes].map((line) => comment(line.replaceAll("µ", "u"))).join("\n")}
#ifndef @@ENERGY_MODEL_H
#define @@ENERGY_MODEL_H

${includes.map((header) => `#include <${header}>\n`).join("")}
${settings}
${whole}
#endif
`;
}

export const cExporter: Exporter<COptions> = {
  export(model, options, observer) {
    checkOptions(model, options);
    const prefix = options.prefix ?? nameOfModel(model);
    const content = source(model, options, observer).replace(/\/\*.*?\*\/|@@?/g, (found) =>
      found === "@" ? `${prefix}_` : found === "@@" ? `${prefix.toUpperCase()}_` : found,
    );
    return [{ name: `${prefix}_energy.h`, content }];
  },
};
