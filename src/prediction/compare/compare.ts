import { basename } from "node:path";
import { at, unique } from "../../core/arrays.js";
import { UsageError, WattomataError } from "../../core/errors.js";
import type { KnownWarning } from "../../core/observer.js";
import { type Observer, silent } from "../../core/observer.js";
import { knownNames } from "../../model/dataset/names.js";
import { findAttribute } from "../../model/predict.js";
import type { AttributeModel, Model, SubjectModel } from "../../model/types.js";
import { listedValues } from "../predict/device/range.js";
import { changesOf } from "./changes.js";
import { attributeEstimates, totalsOfWorkload, WORKLOAD, WORKLOAD_UNITS, workloadEstimates } from "./estimates.js";
import type { Change, ComparedRuns, CompareOptions, Comparison, Variant } from "./types.js";

/** Two runs on one bench differ by about this much, through temperature and the meter's drift. */
const RUN_NOISE = 0.01;

interface Quantity {
  subject: string;
  attribute: string;
  kind?: SubjectModel["kind"];
}

export function labelOf({ subject, attribute, where }: Pick<Change, "subject" | "attribute" | "where">): string {
  return `${subject}.${attribute}${where === undefined ? "" : ` (${where})`}`;
}

/** A table's subject is named after its file, which would keep two tables apart. */
function withPlainTable(model: Model): Model {
  const [only, other] = model.subjects;
  const isTable = only && !other && model.provenance.sources.some((file) => basename(file).startsWith(`${only.name}.`));
  return isTable ? { ...model, subjects: [{ ...only, name: "table" }] } : model;
}

function quantitiesOf(variants: readonly Variant[]): Quantity[] {
  const all = variants
    .flatMap(({ runs }) => runs.flatMap(({ subjects }) => subjects))
    .flatMap(({ name, kind, attributes }) =>
      attributes.map((attribute) => ({ subject: name, kind, attribute: attribute.name })),
    );
  return [...new Map(all.map((quantity) => [JSON.stringify(quantity), quantity])).values()];
}

function selector(asked: readonly string[], quantities: readonly Quantity[]): (quantity: Quantity) => boolean {
  const namesOf = (quantity: Quantity): string[] => [labelOf(quantity), quantity.subject, quantity.attribute];
  const names = knownNames(asked, unique(quantities.flatMap(namesOf)), "subject or attribute");
  return (quantity) => namesOf(quantity).some((name) => names.includes(name));
}

function attributesIn(runs: readonly Model[], { subject, attribute, kind }: Quantity): AttributeModel[] {
  return runs.flatMap((model) => {
    const found = findAttribute(model, subject, attribute, kind);
    if (!found || found.domain.size > 0 || !model.automaton) return found ?? [];
    return { ...found, domain: listedValues(model.automaton, subject) };
  });
}

function estimatesFor(
  baseline: Variant,
  variant: Variant,
  quantities: readonly Quantity[],
  observer: Observer,
): ComparedRuns[] {
  const missing: string[] = [];
  const compared = quantities.flatMap((quantity) => {
    const [before, after] = [attributesIn(baseline.runs, quantity), attributesIn(variant.runs, quantity)];
    const found = before.length > 0 && after.length > 0 ? attributeEstimates(quantity.subject, before, after) : [];
    if (found.length === 0 && before.length + after.length > 0) missing.push(labelOf(quantity));
    return found;
  });
  if (missing.length > 0) {
    observer.warn({
      code: "not-compared",
      message: `${baseline.name} and ${variant.name} do not both have ${missing.join(", ")} in a common configuration`,
      nextStep: "Those were not compared. Measure both with the same automaton.",
    } satisfies KnownWarning);
  }
  return compared;
}

function checkVariants(variants: readonly Variant[]): void {
  if (variants.length >= 2 && variants.every(({ runs }) => runs.length > 0)) return;
  throw new UsageError("there is nothing to compare the baseline with", {
    nextStep: "Name two models or measurements at least, under different names.",
  });
}

function warnOfUnclear(changes: readonly Change[], observer: Observer): void {
  const unclear = unique(changes.filter(({ verdict }) => verdict === "unclear").map(labelOf));
  if (unclear.length === 0) return;
  observer.warn({
    code: "unclear",
    message: `the noise is too large to rule out a regression in ${unclear.join(", ")}`,
    nextStep: "Measure with more repetitions, or add runs of each side.",
  } satisfies KnownWarning);
}

/** Compares each later variant with the first, quantity by quantity. */
export function compareModels(
  given: readonly Variant[],
  options: CompareOptions = {},
  observer: Observer = silent,
): Comparison {
  checkVariants(given);
  const variants = given.map(({ name, runs }) => ({ name, runs: runs.map(withPlainTable) }));
  const { failAbove, runNoise = RUN_NOISE, workload } = options;
  const [baseline, others] = [at(variants, 0), variants.slice(1)];
  const quantities = quantitiesOf(variants);
  const totals = workload ? Object.keys(WORKLOAD_UNITS).map((attribute) => ({ subject: WORKLOAD, attribute })) : [];
  const isWanted = options.only?.length ? selector(options.only, [...totals, ...quantities]) : () => true;
  const isNamedHigherBetter = selector(options.higherIsBetter ?? [], [...totals, ...quantities]);
  const estimates = variants.map((variant) => (workload ? totalsOfWorkload(variant, workload, observer) : []));
  const all = others.flatMap((variant, index) => {
    const found = [
      ...(workload ? workloadEstimates(at(estimates, 0), at(estimates, index + 1)).filter(isWanted) : []),
      ...estimatesFor(baseline, variant, quantities.filter(isWanted), observer),
    ];
    if (found.length > 0) return found.map((compared) => ({ variant, compared }));
    throw new WattomataError(`${baseline.name} and ${variant.name} have nothing in common to compare`, {
      nextStep: "Check that they describe the same device. Tables need --observe.",
    });
  });
  const isHigherBetter = (quantity: Quantity): boolean =>
    isNamedHigherBetter(quantity) || attributesIn(baseline.runs, quantity)[0]?.minimize === false;
  const changes = changesOf(baseline, all, { failAbove, runNoise, isHigherBetter });
  warnOfUnclear(changes, observer);
  return {
    baseline: baseline.name,
    variants: others.map(({ name }) => name),
    changes,
    run_noise: runNoise,
    fail_above: failAbove,
    regressions: changes.filter(({ verdict }) => verdict === "regression").length,
    simulated: variants.some(({ runs }) => runs.some(({ provenance }) => provenance.simulated)),
  };
}
