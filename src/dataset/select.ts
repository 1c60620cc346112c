import { groupBy, unique } from "../core/arrays.js";
import { formatCount, parseUnit } from "../core/units.js";
import { addTotal, deriveAttribute } from "./derive.js";
import { filterFrames } from "./filter.js";
import type { Frame } from "./frame.js";
import { knownNames } from "./names.js";
import type { DataOptions, DatasetWarning } from "./types.js";
import { unitInName } from "./unit-names.js";

type Warn = (warning: DatasetWarning) => void;

/** A column with this share of distinct values was not set from a short list. */
const MOSTLY_DISTINCT = 0.9;
const FEWEST_ROWS_TO_JUDGE = 12;

function only<Item>(columns: Map<string, Item>, isKept: (name: string) => boolean): Map<string, Item> {
  return new Map([...columns].filter(([name]) => isKept(name)));
}

function selectAttributes(
  frames: readonly Frame[],
  observe: readonly string[] | undefined,
  added: readonly string[],
): Frame[] {
  const known = frames.flatMap(({ attributes }) => [...attributes.keys()]);
  const wanted = observe && [...knownNames(observe, known, "attribute"), ...added];
  return frames.map((frame) => ({
    ...frame,
    attributes: only(frame.attributes, (name) => wanted?.includes(name) ?? !frame.onRequest?.includes(name)),
  }));
}

function selectParameters(frames: readonly Frame[], { parameter, ignore = [] }: DataOptions): Frame[] {
  const known = frames.flatMap(({ parameters }) => [...parameters.keys()]);
  const wanted = new Set(parameter ? knownNames(parameter, known, "parameter") : known);
  for (const name of knownNames(ignore, known, "parameter")) wanted.delete(name);
  return frames.map((frame) => ({ ...frame, parameters: only(frame.parameters, (name) => wanted.has(name)) }));
}

function warnOfMixedParameters({ name: subject, parameters, places }: Frame, warn: Warn): void {
  for (const [name, cells] of parameters) {
    const row = cells.findIndex((cell) => typeof cell === "string");
    if (row < 0 || !cells.some((cell) => typeof cell === "number")) continue;
    warn({
      code: "mixed-parameter",
      message: `the parameter ${name} of ${subject} holds both numbers and the text "${cells[row]}", so it counts as a category`,
      place: places[row],
      nextStep: "If it is a number, correct that value, or leave its rows out with --filter.",
    });
  }
}

function warnOfSimilarValues({ name: subject, parameters, places }: Frame, warn: Warn): void {
  for (const [name, cells] of parameters) {
    const words = unique(cells).filter((cell) => typeof cell === "string");
    const alike = groupBy(words, (word) =>
      word
        .normalize("NFKC")
        .toLowerCase()
        .replace(/\s|[.,;]$/g, ""),
    );
    const [one, other] = [...alike.values()].find((group) => group.length > 1) ?? [];
    if (other === undefined) continue;
    warn({
      code: "similar-values",
      message: `the parameter ${name} of ${subject} has both "${one}" and "${other}", which count as two values`,
      place: places[cells.indexOf(other)],
      nextStep: "If they mean the same, spell them alike.",
    });
  }
}

/** A model that reads one measured column to predict another looks perfect, and predicts nothing. */
function warnOfMeasuredParameters({ name: subject, parameters, places }: Frame, warn: Warn): void {
  const suspects = [...parameters]
    .filter(([name]) => ["J", "W", "A", "C", "s"].includes(parseUnit(unitInName(name).unit ?? "")?.base ?? ""))
    .filter(([, cells]) => new Set(cells).size >= Math.max(MOSTLY_DISTINCT * places.length, FEWEST_ROWS_TO_JUDGE))
    .map(([name]) => name);
  if (suspects.length === 0) return;
  warn({
    code: "looks-measured",
    message: `${formatCount(suspects.length, "parameter")} of ${subject} may have been measured and not set: ${suspects.join(", ")}`,
    nextStep: "Name the columns that you set with --parameter, or leave these out with --ignore.",
  });
}

export function applyDataOptions(all: readonly Frame[], options: DataOptions, warn: Warn): Frame[] {
  const { name, filter = [], derive = [], total = [] } = options;
  const names =
    name &&
    knownNames(
      name,
      all.map((frame) => frame.name),
      "state, call or name",
    );
  let frames = all.filter((frame) => names?.includes(frame.name) ?? true);
  for (const condition of filter) frames = filterFrames(frames, condition);
  for (const assignment of derive) frames = deriveAttribute(frames, assignment, warn);
  for (const assignment of total) frames = addTotal(frames, assignment);
  const added = [...derive, ...total].map((assignment) => assignment.replace(/=.*/s, "").trim());
  frames = selectParameters(selectAttributes(frames, options.observe, added), options);
  for (const frame of frames) {
    warnOfMixedParameters(frame, warn);
    warnOfSimilarValues(frame, warn);
    if (!options.parameter) warnOfMeasuredParameters(frame, warn);
  }
  return frames;
}
