import { basename } from "node:path";
import { at, unique } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import type { KnownWarning } from "../../core/observer.js";
import { type Observer, silent } from "../../core/observer.js";
import { findAttribute } from "../../model/predict.js";
import type { AttributeModel, Model, SubjectModel } from "../../model/types.js";
import { listedValues } from "../predict/device/range.js";
import { changesOf } from "./changes.js";
import { checkVariants, comparisonOf, labelOf, selector, warnOfSupplies } from "./comparison.js";
import { rateEstimates, warnOfCounts } from "./counts.js";
import { attributeEstimates, totalsOfWorkload, WORKLOAD, WORKLOAD_UNITS, workloadEstimates } from "./estimates.js";
import type { ComparedRuns, CompareOptions, Comparison, Variant } from "./types.js";

interface Quantity {
  subject: string;
  attribute: string;
  kind?: SubjectModel["kind"];
}

function isNamedAfterItsFile({ subjects: [only, other], provenance }: Model): boolean {
  return only !== undefined && !other && provenance.sources.some((file) => basename(file).startsWith(`${only.name}.`));
}

/** A table's subject is named after its file, which would keep two tables apart. */
function withCommonSubject(variants: readonly Variant[], { workload }: CompareOptions): readonly Variant[] {
  const models = variants.flatMap(({ runs }) => runs);
  // A log may be named after its one call, which a workload then names.
  const isCalled = workload && unique(models.map(({ subjects }) => subjects[0]?.name)).length === 1;
  if (isCalled || !models.every(isNamedAfterItsFile)) return variants;
  const renamed = (model: Model): Model => ({ ...model, subjects: [{ ...at(model.subjects, 0), name: "table" }] });
  return variants.map(({ name, runs }) => ({ name, runs: runs.map(renamed) }));
}

function quantitiesOf(variants: readonly Variant[]): Quantity[] {
  const all = variants
    .flatMap(({ runs }) => runs.flatMap(({ subjects }) => subjects))
    .flatMap(({ name, kind, attributes }) =>
      attributes.map((attribute) => ({ subject: name, kind, attribute: attribute.name })),
    );
  return [...new Map(all.map((quantity) => [JSON.stringify(quantity), quantity])).values()];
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

/** Compares each later variant with the first, quantity by quantity. */
export function compareModels(
  given: readonly Variant[],
  options: CompareOptions = {},
  observer: Observer = silent,
): Comparison {
  checkVariants(given);
  const variants = withCommonSubject(given, options);
  const { workload } = options;
  const [baseline, others] = [at(variants, 0), variants.slice(1)];
  warnOfSupplies(variants, ({ supply_V }) => supply_V, observer);
  const quantities = quantitiesOf(variants);
  const totals = workload ? Object.keys(WORKLOAD_UNITS).map((attribute) => ({ subject: WORKLOAD, attribute })) : [];
  const rates = others.map((variant) => rateEstimates(baseline, variant));
  const known = [...totals, ...quantities, ...rates.flat()];
  const isWanted = options.only?.length ? selector(options.only, known) : () => true;
  const isNamedHigherBetter = selector(options.higherIsBetter ?? [], known);
  const estimates = variants.map((variant) => (workload ? totalsOfWorkload(variant, workload, observer) : []));
  const all = others.flatMap((variant, index) => {
    const found = [
      ...(workload ? workloadEstimates(at(estimates, 0), at(estimates, index + 1)).filter(isWanted) : []),
      ...at(rates, index).filter(isWanted),
      ...estimatesFor(baseline, variant, quantities.filter(isWanted), observer),
    ];
    if (at(rates, index).length === 0) warnOfCounts(baseline, variant, observer);
    if (found.length > 0) return found.map((compared) => ({ variant, compared }));
    throw new WattomataError(`${baseline.name} and ${variant.name} have nothing in common to compare`, {
      nextStep: "Check that they describe the same device. Tables need --observe.",
    });
  });
  const changes = changesOf(baseline, all, {
    ...options,
    isExact: ({ runs }) => runs.every(({ provenance }) => provenance.origin === "data-sheet"),
    isHigherBetter: (quantity) =>
      isNamedHigherBetter(quantity) || attributesIn(baseline.runs, quantity)[0]?.minimize === false,
  });
  const simulated = variants.some(({ runs }) => runs.some(({ provenance }) => provenance.simulated));
  return comparisonOf(variants, changes, { ...options, simulated }, observer);
}
