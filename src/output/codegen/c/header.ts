import { groupBy } from "../../../core/arrays.js";
import { UsageError } from "../../../core/errors.js";
import type { Observer } from "../../../core/observer.js";
import { comment } from "../../../device/firmware/c/syntax.js";
import { nameBefore } from "../../../model/dataset/call-parameters.js";
import type { Model } from "../../../model/types.js";
import type { Exporter } from "../../exporter.js";
import { helpersFor } from "../body.js";
import { coveragesOf } from "../coverage.js";
import { evaluatorsOf, warnOfMissingCosts } from "../evaluators.js";
import { headline, nameOfModel } from "../names.js";
import { namesReadBy } from "../reads.js";
import type { Evaluator } from "../types.js";
import { type AccountingState, accountSource, edgesOf } from "./account.js";
import type { Arithmetic } from "./arithmetic.js";
import { fixedPoint } from "./fixed.js";
import { floatingPoint } from "./floating.js";
import { coverageFunction, functionsOf } from "./functions.js";
import { checkRounding, overflowNotes, scaleNotes } from "./limits.js";
import { normalisersOf, warnOfAmbiguities } from "./normalising.js";
import type { COptions } from "./options.js";
import { rangesOf, valuesOfAutomaton } from "./ranges.js";
import { reportsSource } from "./reports.js";
import { settingsSource } from "./settings.js";
import { type Slots, slotsOf } from "./slots.js";
import { Spelling } from "./spelling.js";

const DEFAULT_TICK_S = 1e-6;
const MATH_CALL = /(?<![\w@])(?:(?:log|log10|exp|sqrt|pow|floor|ceil|fabs)f?\(|INFINITY|NAN\b)/;

function checkOptions({ automaton }: Model, { accounting, prefix, tick_s = 1 }: COptions): void {
  if (prefix !== undefined && !/^[a-z]\w*$/.test(prefix)) {
    throw new UsageError(`"${prefix}" cannot start a name in C`, {
      nextStep: "Use a small letter, and then letters, digits and _.",
    });
  }
  if (!(tick_s >= 1e-10 && tick_s <= 3600))
    throw new UsageError("a tick must last from 0.1 ns to 1 h", { nextStep: "Write it like 1ms." });
  if (!automaton && accounting !== undefined && accounting !== "none") {
    throw new UsageError("the model has no automaton, so there are no calls whose energy could be added up", {
      nextStep: "Leave out --accounting.",
    });
  }
}

/** The parameters that the code must keep: those that it reads, and those whose earlier value it reads. */
function namesKept(evaluators: readonly Evaluator[], slots: Slots): Set<string> {
  const direct = new Set(evaluators.flatMap(namesReadBy));
  return new Set([...direct, ...[...slots.keys()].filter((name) => direct.has(nameBefore(name)))]);
}

/** The header around `code`, with the helpers and the includes that it needs. */
function withHeaderFrame(
  remarks: readonly string[],
  settings: string,
  code: string,
  { helpers, isFixed }: Arithmetic,
): string {
  const whole = [...helpersFor(code, helpers, "@"), code].join("\n\n");
  const includes = ["stdint.h", ...(isFixed ? [] : ["float.h"]), ...(MATH_CALL.test(whole) ? ["math.h"] : [])];
  return `${remarks.map((line) => comment(line.replaceAll("µ", "u"))).join("\n")}
#ifndef @@ENERGY_MODEL_H
#define @@ENERGY_MODEL_H

${includes.map((header) => `#include <${header}>\n`).join("")}
${settings}
${whole}
#endif
`;
}

function source(model: Model, options: COptions, observer: Observer): string {
  const { arithmetic: kind = "float", accounting = "immediate", tick_s = DEFAULT_TICK_S } = options;
  const automaton = accounting === "none" ? undefined : model.automaton;
  const edges = automaton ? edgesOf(automaton) : [];
  const ranges = rangesOf(model, options.ranges);
  const evaluators = [...evaluatorsOf(model, observer, ranges), ...(automaton ? normalisersOf(automaton, ranges) : [])];
  const coverages = coveragesOf(model, evaluators);
  const slots = slotsOf(evaluators, valuesOfAutomaton(model));
  const spelling = new Spelling(slots, kind === "fixed" ? fixedPoint(evaluators, slots) : floatingPoint(kind));
  const read = namesKept(evaluators, slots);
  const settings = settingsSource(model, spelling, read, automaton !== undefined);
  const functions = evaluators.map((evaluator) => ({ evaluator, ...functionsOf(evaluator, spelling) }));
  const counters = accounting === "counters";
  const state: AccountingState | undefined = automaton && {
    model,
    automaton,
    evaluators,
    coverages: groupBy(coverages, ({ name }) => name),
    edges,
    spelling,
    read,
    tick_s,
    counters,
  };
  if (automaton) warnOfMissingCosts(model, automaton, evaluators, observer);
  if (automaton) warnOfAmbiguities(automaton, observer);
  const notes = [
    checkRounding(functions, observer),
    ...scaleNotes(spelling, read),
    ...(state ? overflowNotes(state) : []),
  ];
  for (const note of notes) observer.note(note);
  const code = [
    functions.flatMap(({ lines }) => lines).join("\n"),
    ...coverages.map((coverage) => coverageFunction(coverage, spelling)),
    ...(state ? [accountSource(state), reportsSource(state)] : []),
  ].join("\n");
  return withHeaderFrame([headline(model), ...notes], settings, code, spelling.arithmetic);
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
