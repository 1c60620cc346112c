import { at, groupBy, thinned } from "../../core/arrays.js";
import { sum } from "../../core/statistics.js";
import * as write from "../../core/workload-text.js";
import { argumentsOf } from "./segments.js";
import type { ProfileEvent } from "./types.js";

/** A number in a recording's workload, which may be another in the other recordings of a sweep. Times are in seconds. */
export interface WorkloadFigure {
  /** The same in each recording. */
  key: string;
  value: number;
  /** Its standard error. */
  error?: number;
  /** Its value for a recording that lacks it. */
  ifAbsent?: number;
  /** It stands for whether a recording has it at all. */
  isCondition?: boolean;
}

/** A figure as a formula of the parameters' variables, if it depends on them. */
export type FigureFormula = (figure: WorkloadFigure) => string | undefined;

const MAX_ARGUMENT_LISTS = 50;

/** The call, with its arguments drawn as often as the recording had them. */
export function callLines(
  name: string,
  events: readonly ProfileEvent[],
  formulaOf: FigureFormula,
): write.WorkloadLines {
  const names = argumentsOf(events);
  const complete = events.filter((event) => names.every((argument) => event.arguments?.[argument] !== undefined));
  const listsOf = (some: readonly ProfileEvent[]): Array<{ args: write.WorkloadValue[]; weight: number }> => {
    const lists = some.map((event) => names.map((argument) => event.arguments?.[argument] ?? 0));
    return [...groupBy(lists, (args) => JSON.stringify(args)).values()].map((same) => ({
      args: at(same, 0),
      weight: same.length,
    }));
  };
  if (names.length === 0) return write.call(name);
  let lists = listsOf(complete.length > 0 ? complete : events);
  if (lists.length > MAX_ARGUMENT_LISTS) {
    lists = listsOf(
      thinned(
        complete.toSorted((a, b) => a.own_energy_J - b.own_energy_J),
        MAX_ARGUMENT_LISTS,
      ),
    );
  }
  if (lists.length === 1) {
    const args = at(lists, 0).args.map((value, index) => {
      const code = typeof value === "number" && formulaOf({ key: `argument ${names[index]} of ${name}`, value });
      return code ? { code } : value;
    });
    return write.call(name, args);
  }
  if (names.length === 1)
    return write.call(name, [write.choice(lists.map(({ args, weight }) => ({ value: at(args, 0), weight })))]);
  const total = sum(lists.map(({ weight }) => weight));
  const branches = lists.map(({ args, weight }, index) => {
    const head = index === lists.length - 1 ? "else" : write.percent(weight / total).code;
    return `  ${head} { ${write.call(name, args).join()} }`;
  });
  return ["choose {", ...branches, "}"];
}
