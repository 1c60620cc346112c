import { at } from "../../../../core/arrays.js";
import type { Configuration, Value } from "../../../../core/values.js";
import type { FirmwareImage } from "../types.js";
import { valueOfJson } from "./elements.js";

export interface Resolved {
  /** For each visit, the parameters once its call has taken effect. */
  parameters: Configuration[];
  /** Those that had to be left unset, because what is stored for them is a cycle count. */
  lost: Set<string>;
}

/** For each whole run in the board's report, what each call returned. */
function reportedReturns({ uart, visits }: FirmwareImage): Array<Array<number | undefined>> {
  const runs: Array<Array<number | undefined>> = [[]];
  for (const line of uart) {
    if (line.includes("[PTA] benchmark start")) runs.push([]);
    else if (line.includes("[PTA] transition="))
      runs.at(-1)?.push(valueOfJson(/ return=(\d+)/.exec(line)?.[1]) as number | undefined);
  }
  return runs.filter((run) => run.length === visits.length);
}

/** Builds that time the states store each call's cycle count as its return value. The report shows if one does not. */
function returnsAreWrong({ visits }: FirmwareImage, lastRun: ReadonlyArray<number | undefined> | undefined): boolean {
  if (!visits.some(({ stays_s }) => stays_s.length > 0)) return false;
  return visits.some(({ returned }, index) => returned.length > 0 && valueOfJson(returned.at(-1)) !== lastRun?.[index]);
}

/** The parameters of one repetition out of `count`. A listed parameter with a value for each came from a return value. */
export function resolveParameters(part: FirmwareImage, repetition: number, count: number): Resolved {
  const runs = reportedReturns(part);
  const wrong = returnsAreWrong(part, runs.at(-1));
  // With a meter, only the last repetition's report is kept.
  const run = runs.length === count ? runs[repetition] : repetition === count - 1 ? runs.at(-1) : undefined;
  const lost = new Set<string>();
  const corrected = (name: string, list: unknown[], visit: number): Value | undefined => {
    const value = run?.[callThatReturned(part, JSON.stringify(list), visit)];
    if (value === undefined) lost.add(name);
    return value;
  };
  const parameters = part.visits.map(({ after }, visit) => {
    const values = [...after].map(([name, listed]) => {
      if (!Array.isArray(listed)) return [name, valueOfJson(listed)] as const;
      return [name, wrong ? corrected(name, listed, visit) : valueOfJson(listed[repetition])] as const;
    });
    return new Map(values.filter((entry): entry is [string, Value] => entry[1] !== undefined));
  });
  return { parameters, lost };
}

/** The one call in the walk of `visit` whose stored return values are `list`, or -1. */
function callThatReturned({ visits }: FirmwareImage, list: string, visit: number): number {
  let first = visit;
  while (first > 0 && !at(visits, first - 1).endsWalk) first--;
  const found: number[] = [];
  for (let index = first; index < visits.length && (index === first || !at(visits, index - 1).endsWalk); index++) {
    if (JSON.stringify(at(visits, index).returned) === list) found.push(index);
  }
  return found.length === 1 ? at(found, 0) : -1;
}
