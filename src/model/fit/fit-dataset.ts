import { at, unique } from "../../core/arrays.js";
import { UsageError } from "../../core/errors.js";
import type { KnownWarning } from "../../core/observer.js";
import { keepingWarnings, type Observer, silent } from "../../core/observer.js";
import { packageVersion } from "../../core/package-path.js";
import {
  type AdjustOptions,
  absorbTransforms,
  adjustmentsOf,
  readSamples,
  type Transforms,
  transformSamples,
} from "../adjust.js";
import { type Cells, cellsOf, domainOf } from "../cells.js";
import { confoundedGroups } from "../confounded.js";
import { type Attribute, type Dataset, POWER, type Samples, type Subject } from "../dataset/types.js";
import { needsPython } from "../file/function-str.js";
import type { Fitted } from "../fitted.js";
import { linkDuration } from "../link-duration.js";
import type { AttributeModel, Model, ParameterInterpretation } from "../types.js";
import { crossValidate, type FitResult, fitMany, type Validation } from "./fit-many.js";
import { type FunctionOptions, type UserFunction, userFunctions } from "./function/specification.js";
import { type LearnerOptions, type LearnerSetting, SETTINGS_OF } from "./options.js";
import { assess } from "./quality/assess.js";
import { severalLevels } from "./quality/levels.js";

export interface FitOptions extends LearnerOptions, AdjustOptions, FunctionOptions {
  validation?: Validation;
  /** The most threads. The model does not depend on it. */
  jobs?: number;
}

/** One attribute that is to be fitted. */
interface AttributeJob {
  subject: Subject;
  attribute: Attribute;
  samples: Samples;
  reading?: ParameterInterpretation;
  given?: UserFunction;
}

/** A meter resolves systematic effects that are too small to earn a term in a formula. */
const SEGMENT_TOLERANCE = 0.002;
const STEPS_NOTE =
  "The function's steps are stored as Python's // and comparisons. dfatool runs these, but other readers of its files may not.";
const SETTINGS = unique(Object.values(SETTINGS_OF).flat());

/** What a meter saw drains the battery, however rare it was. In a table, a far value is more often a slip. */
function withDefaults(options: FitOptions, { subjects, productLine, builds }: Dataset): FitOptions {
  const isMetered = subjects.some(({ kind }) => kind !== undefined);
  return {
    ...options,
    outliers: options.outliers ?? (isMetered ? "count" : "exclude"),
    productLine: options.productLine ?? (productLine !== undefined || builds === true),
  };
}

function learnerOptions(options: FitOptions, { kind }: Subject, transforms: Transforms): LearnerOptions {
  const { model = "auto", seed, outliers, productLine } = options;
  const settings = Object.fromEntries(SETTINGS_OF[model].map((setting) => [setting, options[setting]]));
  const tolerance = options.tolerance ?? (kind === undefined ? undefined : SEGMENT_TOLERANCE);
  // A second predictor would expect transformed parameters, and only a tree can absorb the transforms.
  return {
    ...settings,
    tolerance,
    seed,
    outliers,
    productLine,
    model: model === "auto" && transforms.size > 0 ? "rmt" : model,
  };
}

function checkOptions(options: FitOptions, transforms: Transforms): void {
  const { model = "auto" } = options;
  const flagOf = (setting: LearnerSetting): string =>
    `--${setting.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
  const foreign = SETTINGS.find((setting) => options[setting] !== undefined && !SETTINGS_OF[model].includes(setting));
  if (foreign) {
    throw new UsageError(`the model ${model} has no setting ${flagOf(foreign)}`, {
      nextStep: `Its settings are ${SETTINGS_OF[model].map(flagOf).join(", ")}.`,
    });
  }
  if (model === "gp" && transforms.size > 0) {
    throw new UsageError("the model gp does not go with --shift or --scale", {
      nextStep: "Leave them out: it scales its parameters itself.",
    });
  }
}

async function fitUserFunction(
  task: AttributeJob,
  given: UserFunction,
  transforms: Transforms,
  options: FitOptions,
  observer: Observer,
): Promise<FitResult> {
  const { fitFunction } = await import("./function/fit-function.js");
  const samples = transformSamples(task.samples, transforms);
  const { fitted, warnings } = fitFunction(samples, given, options);
  const where = `in the function for ${task.attribute.name} of ${task.subject.name}`;
  for (const warning of warnings) observer.warn({ ...warning, message: `${where}, ${warning.message}` });
  const { validation, seed } = options;
  const learn = (part: Samples): Fitted => fitFunction(part, given, options).fitted;
  return { fitted, heldOut: validation ? crossValidate(samples, validation, learn, seed) : [] };
}

async function fitAll(
  tasks: readonly AttributeJob[],
  transforms: Transforms,
  options: FitOptions,
  observer: Observer,
): Promise<Map<AttributeJob, FitResult>> {
  const learned = tasks.filter(({ given }) => !given);
  const jobs = learned.map(({ samples, subject }) => ({
    samples: transformSamples(samples, transforms),
    options: learnerOptions(options, subject, transforms),
  }));
  const outcomes = await fitMany(jobs, { validation: options.validation, workers: options.jobs }, observer);
  const results = new Map(learned.map((task, index) => [task, at(outcomes, index)]));
  for (const task of tasks) {
    if (task.given) results.set(task, await fitUserFunction(task, task.given, transforms, options, observer));
  }
  return results;
}

function attributeModel(
  task: AttributeJob,
  result: FitResult,
  cells: Cells,
  transforms: Transforms,
  validation?: Validation,
): AttributeModel {
  const { attribute, samples, reading, given } = task;
  const { name, unit, description, minimize } = attribute;
  const node = absorbTransforms(result.fitted.node, transforms, samples);
  const fitted = { ...result.fitted, node };
  const quality = assess({ ...result, fitted }, samples, cells, validation);
  const sometimesUnset = cells.design.columns.filter((column) => column.sometimesUnset).map((column) => column.name);
  return {
    name,
    unit,
    description,
    minimize,
    node,
    coefficientNames: given?.unknowns.map((unknown) => unknown.name),
    domain: domainOf(cells),
    sometimesUnset,
    reading,
    fitted,
    samples,
    quality,
  };
}

function neverApart(subject: string, group: readonly string[]): KnownWarning<"never-apart"> {
  return {
    code: "never-apart",
    message: `in ${subject}, ${group.slice(0, -1).join(", ")} and ${group.at(-1)} never varied apart, so the effect of one may be another's`,
    nextStep: "Predict only combinations like those measured, or measure one of them changing alone.",
  };
}

/** Fits a model to each attribute, and judges it. */
export async function fitDataset(
  dataset: Dataset,
  options: FitOptions = {},
  observer: Observer = silent,
): Promise<Model> {
  const keeper = keepingWarnings(observer);
  const adjustments = adjustmentsOf(
    options,
    dataset.subjects.flatMap(({ attributes }) => attributes[0]?.parameters ?? []),
  );
  const { transforms } = adjustments;
  checkOptions(options, transforms);
  const functions = userFunctions(dataset.subjects, options);
  if ([...functions.values()].some(({ formula }) => needsPython(formula))) observer.note(STEPS_NOTE);
  const tasks = dataset.subjects.flatMap((subject) =>
    subject.attributes.map(
      (attribute): AttributeJob => ({
        subject,
        attribute,
        ...readSamples(attribute, adjustments),
        given: functions.get(attribute),
      }),
    ),
  );
  const results = await fitAll(tasks, transforms, withDefaults(options, dataset), keeper);
  const subjects = dataset.subjects.map((subject) => {
    const confounded = new Map<string, string[]>();
    const attributes = tasks
      .filter((task) => task.subject === subject)
      .map((task) => {
        const cells = cellsOf(task.samples);
        const model = attributeModel(task, results.get(task) as FitResult, cells, transforms, options.validation);
        const used = new Set(model.quality?.importance.map(({ parameter }) => parameter));
        for (const group of confoundedGroups(cells.design))
          if (group.some((name) => used.has(name))) confounded.set(group.join(), group);
        const isStatePower = subject.kind === "state" && model.name === POWER;
        const levels = isStatePower && severalLevels(subject.name, model.fitted as Fitted, task.samples, cells);
        if (levels) keeper.warn(levels);
        return model;
      });
    for (const group of confounded.values()) keeper.warn(neverApart(subject.name, group));
    return { name: subject.name, kind: subject.kind, attributes: linkDuration(attributes) };
  });
  const { sources, measurements = [], simulated, parameterUnits, automaton, productLine, supply_V } = dataset;
  const { jobs: _, ...stored } = options;
  return {
    subjects,
    parameterUnits,
    automaton,
    productLine,
    runs: dataset.runs && (await import("../behaviour/learn.js")).learnRuns(dataset.runs, subjects, keeper),
    supply_V,
    provenance: {
      origin: "wattomata",
      wattomataVersion: packageVersion(),
      sources,
      measurements,
      simulated,
      options: { ...dataset.options, ...stored },
    },
    warnings: [...(dataset.warnings ?? []), ...keeper.warnings],
  };
}
