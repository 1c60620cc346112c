import { unique } from "../../core/arrays.js";
import { parseUnit } from "../../core/units.js";
import type { AttributeModel, SubjectModel } from "../types.js";
import type { RunModel } from "./types.js";

const COUNTED = /^(?:latency|duration|time|energy|charge|cycles|ticks|instructions)/i;

/** Whether a run's figure is the sum of its calls': a time, an energy or a count, but no power or rate. */
function isAdditive({ name, unit }: Pick<AttributeModel, "name" | "unit">): boolean {
  if (unit === undefined) return COUNTED.test(name) && !/per|rate|stamp/i.test(name);
  return unit === "cycles" || ["s", "J", "C"].includes(parseUnit(unit)?.base ?? "");
}

export function additiveAttributes(subjects: readonly SubjectModel[]): string[] {
  return unique(subjects.flatMap(({ attributes }) => attributes.filter(isAdditive).map(({ name }) => name)));
}

export function subjectsCalledBy(run: RunModel, subjects: readonly SubjectModel[]): SubjectModel[] {
  return subjects.filter(({ name }) => run.calls.some((call) => call.name === name));
}
