import { unique } from "../../core/arrays.js";
import { UsageError } from "../../core/errors.js";
import { evaluateFormula } from "../../core/formula/evaluate.js";
import { parseFormula } from "../../core/formula/parse.js";
import { namesIn, rewriteFormula } from "../../core/formula/walk.js";
import { formatCount, parseUnit } from "../../core/units.js";
import type { Frame, FrameColumn } from "./frame.js";
import { knownName, knownNames, splitAssignment } from "./names.js";
import type { WarnOfDataset } from "./types.js";
import { unitInName } from "./unit-names.js";

function withAttribute(frame: Frame, name: string, cells: FrameColumn<number>): Frame {
  if (frame.attributes.has(name) || frame.parameters.has(name)) {
    throw new UsageError(`${frame.name} has a column "${name}" already`, { nextStep: "Choose another name." });
  }
  return { ...frame, attributes: new Map(frame.attributes).set(name, cells) };
}

/** Adds the attribute of `NAME=FORMULA` to each subject that has all that the formula reads. */
export function deriveAttribute(frames: readonly Frame[], text: string, warn: WarnOfDataset): Frame[] {
  const [name, source] = splitAssignment(text, "per_byte_uJ=energy_uJ/bytes");
  const known = frames.flatMap(({ parameters, attributes }) => [...parameters.keys(), ...attributes.keys()]);
  const formula = rewriteFormula(parseFormula(source, { caret: "power" }), (part) =>
    part.kind === "name" ? { kind: "name", name: knownName(part.name, known, "parameter or attribute") } : part,
  );
  return frames.map((frame) => {
    const columns = new Map([...frame.parameters, ...frame.attributes]);
    if (frame.runs || !namesIn(formula).every((read) => columns.has(read))) return frame;
    const cells = frame.places.map((_, row) => {
      const value = evaluateFormula(formula, { name: (read) => columns.get(read)?.[row] });
      return typeof value === "number" && Number.isFinite(value) ? value : undefined;
    });
    const lacking = frame.places.filter((_, row) => cells[row] === undefined);
    if (lacking.length > 0) {
      warn({
        code: "not-derived",
        message: `${name} has no value in ${formatCount(lacking.length, "observation")} of ${frame.name}, from here on`,
        place: lacking[0],
        nextStep: "They are left out. Look for unset parameters and for divisions by zero.",
      });
    }
    return withAttribute(frame, name, cells);
  });
}

/** What each part is multiplied by to be in the total's unit. Parts whose units do not add up are refused. */
function factorsOf(total: string, parts: readonly string[]): number[] {
  const units = parts.map((part) => unitInName(part).unit);
  const own = unitInName(total).unit;
  if (unique([...units, own].filter((unit) => unit !== undefined)).length <= 1) return parts.map(() => 1);
  const target = parseUnit(own ?? "");
  return units.map((unit) => {
    const known = parseUnit(unit ?? "");
    if (target && known?.base === target.base) return known.scale / target.scale;
    throw new UsageError(`${total} would add up ${parts.join(", ")}, which differ in their units`, {
      nextStep: "List the parts and end the total's name in a unit, as in total_uJ=radio_uJ,cpu_mJ.",
    });
  });
}

/** Adds the sum of `NAME=a,b`, or of all attributes for a bare `NAME`. A row that lacks a part has no total. */
export function addTotal(frames: readonly Frame[], text: string): Frame[] {
  const [name, list] = text.includes("=") ? splitAssignment(text, "ROM=text,data") : [text.trim(), undefined];
  const known = frames.flatMap(({ attributes }) => [...attributes.keys()]);
  const listed = list === undefined ? undefined : knownNames([list], known, "attribute");
  return frames.map((frame) => {
    const parts = listed ?? [...frame.attributes.keys()].filter((part) => !frame.onRequest?.includes(part));
    if (parts.length === 0 || !parts.every((part) => frame.attributes.has(part))) return frame;
    const factors = factorsOf(name, parts);
    const cells = frame.places.map((_, row) => {
      const terms = parts.map(
        (part, index) => (frame.attributes.get(part)?.[row] ?? Number.NaN) * (factors[index] ?? 1),
      );
      const total = terms.reduce((a, b) => a + b, 0);
      return Number.isNaN(total) ? undefined : total;
    });
    return withAttribute(frame, name, cells);
  });
}
