import type { Observer } from "../core/observer.js";
import { packagePath } from "../core/package-path.js";
import { readAutomaton } from "../device/automaton/read.js";
import { simulatedBench } from "../measurement/bench/read.js";
import { rowLookup } from "../model/dataset/row-lookup.js";
import { modelOfDataSheet } from "../model/file/data-sheet.js";
import { findAttribute, predictAttribute } from "../model/predict.js";
import type { AttributeModel, Model } from "../model/types.js";
import { measure } from "./measure.js";
import { clearSimulation } from "./measurement-folder.js";

/** A fitted model beside what the simulation was told to play. */
export interface FitBesideTruth {
  subject: string;
  fitted: AttributeModel;
  truth: AttributeModel;
  /** The largest difference over the measured configurations, as a share of the truth. */
  deviation: number;
}

function deviationOf(fitted: AttributeModel, truth: AttributeModel): number {
  const { parameters = [], rows = [] } = fitted.samples ?? {};
  const lookupOf = rowLookup(parameters);
  return rows.reduce((worst, row) => {
    const configuration = lookupOf(row);
    const ratio = predictAttribute(fitted, configuration).value / predictAttribute(truth, configuration).value;
    return Math.max(worst, Math.abs(ratio - 1));
  }, 0);
}

/** Measures the demo's radio on the simulated bench. An earlier demo in `path` is replaced. */
export async function runDemo(
  path: string,
  signal: AbortSignal,
  observer: Observer,
): Promise<{ model: Model; fits: FitBesideTruth[] }> {
  const file = packagePath("dfa", "demo-radio.dfa");
  const automaton = await readAutomaton(file, observer);
  await clearSimulation(path, automaton.name);
  const { model } = await measure(automaton, simulatedBench(), path, { signal }, observer);
  const truths = modelOfDataSheet(automaton, file);
  const fits = model.subjects.flatMap(({ name: subject, kind, attributes }) =>
    attributes.flatMap((fitted) => {
      const truth = findAttribute(truths, subject, fitted.name, kind);
      return truth ? [{ subject, fitted, truth, deviation: deviationOf(fitted, truth) }] : [];
    }),
  );
  return { model, fits };
}
