import { at, groupBy, thinned } from "../../core/arrays.js";
import { sum } from "../../core/statistics.js";
import * as write from "../../core/workload-text.js";
import { argumentsOf } from "./segments.js";
import type { ProfileEvent } from "./types.js";

const MAX_ARGUMENT_LISTS = 50;

/** The call, with its arguments drawn as often as the recording had them. */
export function callLines(name: string, events: readonly ProfileEvent[]): write.WorkloadLines {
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
  if (lists.length === 1) return write.call(name, at(lists, 0).args);
  if (names.length === 1)
    return write.call(name, [write.choice(lists.map(({ args, weight }) => ({ value: at(args, 0), weight })))]);
  const total = sum(lists.map(({ weight }) => weight));
  const branches = lists.map(({ args, weight }, index) => {
    const head = index === lists.length - 1 ? "else" : write.percent(weight / total).code;
    return `  ${head} { ${write.call(name, args).join()} }`;
  });
  return ["choose {", ...branches, "}"];
}
