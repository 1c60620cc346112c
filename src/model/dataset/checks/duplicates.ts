// Observations that are given twice count double, and make the noise and the error bars look smaller than they are.
import { at, numbering, range } from "../../../core/arrays.js";
import { cached } from "../../../core/cached.js";
import type { Place } from "../../../core/errors.js";
import { formatCount } from "../../../core/units.js";
import type { Frame } from "../frame.js";
import type { WarnOfDataset } from "../types.js";
import { roundingOf } from "./rounding.js";

/** Chance would have to hit one in 2 to the power of this. */
const MIN_BITS = 24;
/** For a value with many digits, which a meter does not give twice. */
const PRECISE_BITS = 3;
const MIN_DISTINCT = 6;

interface Repetition {
  count: number;
  /** The first copied row, and its original. */
  row: number;
  original: number;
}

/** For each row, a number that equal rows share, and the evidence in bits that a copy of it is no coincidence. */
function fingerprints({ parameters, attributes, places }: Frame): { ids: number[]; bits: number[] } | undefined {
  const [settings, measured] = [[...parameters.values()], [...attributes.values()]];
  const readings = places.map((_, row) => measured.map((column) => column[row]).join());
  if (new Set(readings).size > readings.length - MIN_DISTINCT) return undefined;
  const [configurationOf, idOf] = [numbering(), numbering()];
  const configurations = places.map((_, row) => configurationOf(settings.map((column) => column[row]).join()));
  const ids = readings.map((reading, row) => idOf(`${configurations[row]} ${reading}`));
  const copies = new Map<number, number>();
  const variants = new Map<number, Set<number>>();
  for (const [row, id] of ids.entries()) {
    copies.set(id, (copies.get(id) ?? 0) + 1);
    cached(variants, at(configurations, row), () => new Set<number>()).add(id);
  }
  const isPrecise = (value = 0): boolean => !Number.isInteger(value) && roundingOf(value) < 1e-3 * Math.abs(value);
  const bits = ids.map((id, row) => {
    const noise = Math.log2(variants.get(at(configurations, row))?.size ?? 1);
    return noise + (copies.get(id) === 2 && measured.some((column) => isPrecise(column[row])) ? PRECISE_BITS : 0);
  });
  return { ids, bits };
}

/** The longest stretch of rows that repeats an earlier one, if noise makes that improbable. */
function repeatedStretch(ids: readonly number[], bits: readonly number[]): Repetition | undefined {
  const firstRows = new Map<number, number>();
  let best: Repetition | undefined;
  for (let row = 0; row < ids.length; ) {
    const original = cached(firstRows, at(ids, row), () => row);
    const seen = new Set<number>();
    let [count, evidence] = [0, 0];
    while (original + count < row && ids[original + count] === ids[row + count]) {
      const id = at(ids, row + count);
      // The first row matches by its choice, and among many rows some match by chance.
      if (count > 0 && !seen.has(id)) evidence += at(bits, row + count);
      seen.add(id);
      count++;
    }
    const isImprobable = evidence >= MIN_BITS + Math.log2(ids.length) / 2 && seen.size >= MIN_DISTINCT;
    if (isImprobable && count > (best?.count ?? 0)) best = { count, row, original };
    row += Math.max(1, count);
  }
  return best;
}

/** A copy that was sorted into its original leaves every row an even number of times. */
function doubledRows(ids: readonly number[], bits: readonly number[]): Repetition | undefined {
  const unpaired = new Set<number>();
  let evidence = 0;
  for (const id of ids) if (!unpaired.delete(id)) unpaired.add(id);
  for (const row of new Map(ids.map((id, row) => [id, row])).values()) evidence += Math.min(1, at(bits, row));
  if (unpaired.size > 0 || evidence < MIN_BITS / 2) return undefined;
  return { count: ids.length / 2, row: ids.indexOf(at(ids, 0), 1), original: 0 };
}

const placeText = ({ file, line }: Place): string => (line === undefined ? file : `${file}:${line}`);

function repetitionIn(frame: Frame): Repetition | undefined {
  const found = fingerprints(frame);
  return found && (repeatedStretch(found.ids, found.bits) ?? doubledRows(found.ids, found.bits));
}

function areEqual(first: readonly Frame[], second: readonly Frame[]): boolean {
  const isSame = (a: Frame, b: Frame): boolean =>
    a.name === b.name &&
    a.places.length === b.places.length &&
    (["attributes", "parameters"] as const).every((columns) =>
      [...a[columns]].every(([name, cells]) =>
        range(a.places.length).every((row) => cells[row] === b[columns].get(name)?.[row]),
      ),
    );
  return first.length === second.length && first.every((frame, index) => isSame(frame, at(second, index)));
}

type Inputs = ReadonlyArray<{ frames: Frame[]; sources: string[] }>;

/** An input that equals another, or else rows that repeat others in `merged`. */
function firstDuplicate(inputs: Inputs, merged: readonly Frame[]): { cause: string; place: Place } | undefined {
  for (const [index, { frames, sources }] of inputs.entries()) {
    const hasRows = frames.some(({ places }) => places.length > 1);
    const twin = hasRows && inputs.slice(0, index).find((other) => areEqual(frames, other.frames));
    if (twin)
      return { cause: `its observations are those of ${twin.sources.join(", ")}`, place: { file: sources.join(", ") } };
  }
  for (const frame of merged) {
    const found = repetitionIn(frame);
    if (!found) continue;
    const [count, original] = [formatCount(found.count, "observation"), placeText(at(frame.places, found.original))];
    return {
      cause: `${count} of ${frame.name} repeat others exactly, starting with that in ${original}`,
      place: at(frame.places, found.row),
    };
  }
  return undefined;
}

export function warnOfDuplicates(inputs: Inputs, merged: readonly Frame[], warn: WarnOfDataset): void {
  const found = firstDuplicate(inputs, merged);
  if (!found) return;
  warn({
    code: "duplicate-observations",
    message: `${found.cause}, so they count twice and the error bars are too narrow`,
    place: found.place,
    nextStep: "Give each observation once. If the values are exact, and were measured again, ignore this.",
  });
}
