import { unique } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { keepingWarnings, type Observer, silent } from "../../core/observer.js";
import type { Automaton } from "../../device/automaton/types.js";
import { withRelevantContext } from "./call-context.js";
import { warnOfDuplicates } from "./checks/duplicates.js";
import { warnOfLeakage } from "./checks/leakage.js";
import { checkParameters } from "./checks/parameters.js";
import { type Frame, mergeFrames, subjectOf } from "./frame.js";
import { addedNames, knownName, splitAssignment } from "./names.js";
import type { ProductLine } from "./product-line/types.js";
import { framesOfRuns, runsOfFrames } from "./run-frames.js";
import { applyDataOptions } from "./select.js";
import { commonSupply } from "./supply.js";
import type { Attribute, DataOptions, Dataset, LoggedRun, Subject, WarnOfDataset } from "./types.js";
import { automatonUnits, spelledUnit, unitInName } from "./unit-names.js";

type Description = Pick<Attribute, "unit" | "description" | "minimize">;

/** What one file or folder holds. */
export interface DatasetInput {
  frames: Frame[];
  runs?: LoggedRun[];
  sources: string[];
  automaton?: Automaton;
  measurements?: string[];
  simulated?: boolean;
  builds?: true;
  productLine?: ProductLine;
  supply_V?: number;
  /** What it says of a subject's attribute or parameter besides the values. */
  describe?(subject: string, column: string): Description | undefined;
}

function warnOfMismatchedInputs(inputs: readonly DatasetInput[], warn: WarnOfDataset): void {
  const automata = inputs.flatMap(({ automaton }) => automaton ?? []);
  if (unique(automata.map(({ source }) => source)).length > 1) {
    warn({
      code: "unlike-inputs",
      message: "the measurements were made with different automata, and the model keeps the first",
      nextStep: "Fit different devices apart, or choose the automaton with --dfa.",
    });
  }
  if (unique(inputs.map(({ simulated }) => simulated ?? false)).length > 1) {
    warn({
      code: "unlike-inputs",
      message: "some of the inputs are simulated, so the whole model is marked as simulated",
      nextStep: "Fit simulated and real measurements apart.",
    });
  }
}

function givenUnits(subjects: readonly Subject[], assignments: readonly string[]): Map<string, string> {
  const known = subjects.flatMap(({ attributes }) =>
    attributes.flatMap(({ name, parameters }) => [name, ...parameters]),
  );
  return new Map(
    assignments
      .map((text) => splitAssignment(text, "latency=us"))
      .map(([name, unit]) => [knownName(name, known, "parameter or attribute"), spelledUnit(unit)]),
  );
}

/** A unit that the user gives goes before one that an input states, and that before one that a name tells. */
function withUnits(
  plain: readonly Subject[],
  inputs: readonly DatasetInput[],
  given: ReadonlyMap<string, string>,
  automaton: Automaton | undefined,
  warn: WarnOfDataset,
): Pick<Dataset, "subjects" | "parameterUnits"> {
  const declared = automaton && automatonUnits(automaton);
  const parameterUnits = new Map<string, string>();
  const mixed = new Map<string, string[]>();
  const subjects = plain.map((subject) => {
    const describe = (name: string): Description => {
      const all = inputs.flatMap((input) => input.describe?.(subject.name, name) ?? []);
      const [stated] = all;
      const units = unique(all.flatMap(({ unit }) => unit || []));
      if (units.length > 1) mixed.set(name, units);
      return {
        ...stated,
        unit: given.get(name) ?? (stated?.unit || undefined) ?? declared?.get(name) ?? unitInName(name).unit,
      };
    };
    for (const name of subject.attributes[0]?.parameters ?? []) {
      const { unit } = describe(name);
      if (unit !== undefined) parameterUnits.set(name, unit);
    }
    return {
      ...subject,
      attributes: subject.attributes.map((attribute) => ({ ...attribute, ...describe(attribute.name) })),
    };
  });
  for (const [name, units] of mixed) {
    warn({
      code: "unlike-inputs",
      message: `the inputs give ${name} in ${units.join(" and in ")}, and their numbers are pooled as they are`,
      nextStep: "Convert them to one unit, or fit them apart.",
    });
  }
  return { subjects, parameterUnits };
}

/** Joins the inputs' observations, and applies the data options to them. */
export function assembleDataset(
  inputs: readonly DatasetInput[],
  options: DataOptions = {},
  observer: Observer = silent,
): Dataset {
  const collector = keepingWarnings(observer);
  warnOfMismatchedInputs(inputs, collector.warn);
  const sources = inputs.flatMap((input) => input.sources);
  const builds = inputs.some((input) => input.builds ?? input.productLine) || undefined;
  const merged = mergeFrames(inputs.flatMap(({ frames }) => frames));
  // Builds repeat exactly, and their parameters are all settings.
  if (!builds) warnOfDuplicates(inputs, merged, collector.warn);
  const all = [
    ...merged.map((frame) => withRelevantContext(frame, observer)),
    ...framesOfRuns(inputs.flatMap(({ runs = [] }) => runs)),
  ];
  const frames = applyDataOptions(all, options, collector.warn);
  for (const frame of frames) {
    checkParameters(frame, options, collector.warn);
    if (!builds && !frame.kind) warnOfLeakage(frame, addedNames(options), collector.warn);
  }
  const runs = runsOfFrames(frames);
  const subjects = frames.map(subjectOf).filter(({ attributes }) => attributes.length > 0);
  if (subjects.length === 0) {
    throw new WattomataError(`there are no observations in ${sources.join(", ") || "the input"}`, {
      nextStep: "Check that these are the right files, and that the options leave something of them.",
    });
  }
  const automaton = inputs.find((input) => input.automaton)?.automaton;
  return {
    ...withUnits(subjects, inputs, givenUnits(subjects, options.column ?? []), automaton, collector.warn),
    runs: runs.length > 0 ? runs : undefined,
    sources,
    automaton,
    builds,
    productLine: inputs.find((input) => input.productLine)?.productLine,
    supply_V: commonSupply(inputs, collector.warn),
    simulated: inputs.some((input) => input.simulated),
    measurements: inputs.flatMap((input) => input.measurements ?? []),
    options,
    warnings: collector.warnings,
  };
}
