import { WattomataError } from "../../../core/errors.js";
import { mean } from "../../../core/statistics.js";
import { codePageWarning } from "../../../core/text.js";
import type { TraceOptions } from "../options.js";
import { chooseSignals, type SignalChoice } from "../signals/choose.js";
import { inputsOf } from "../signals/samples.js";
import { columnFlag } from "../signals/signal.js";
import type { Warn } from "../warnings.js";
import type { TraceColumn } from "./column.js";
import { describeColumns, isRowIndex } from "./describe-columns.js";
import type { TraceLayout } from "./instruments.js";
import { digitalColumns } from "./levels.js";
import { missingUnitsError } from "./missing-units.js";
import { type NodeChoice, nodeColumn } from "./nodes.js";
import { firstNumbers } from "./readers.js";
import { byTimeColumn } from "./time-column.js";
import { chooseTiming, type TimeSource } from "./times.js";

/** The columns of a table that make its trace. */
export interface ColumnSelection extends SignalChoice<TraceColumn>, TimeSource {
  file: string;
  digital: TraceColumn[];
  node?: NodeChoice;
}

/** Where channels have times of their own, only those that share the signal's can be read with it. */
function sharingTimes(layout: TraceLayout, columns: TraceColumn[], signals: SignalChoice<TraceColumn>): TraceColumn[] {
  const inputs = inputsOf(signals);
  const own = byTimeColumn(layout, columns).find((group) => inputs[0] && group.includes(inputs[0])) ?? columns;
  const apart = inputs.find((input) => !own.includes(input));
  if (!apart) return own;
  throw new WattomataError(`"${apart.name}" has other times than "${inputs[0]?.name}"`, {
    place: { file: layout.file },
    nextStep: `Export the channels with one column of times, or pass ${columnFlag(apart, "ignore")}.`,
  });
}

export function selectColumns(layout: TraceLayout, options: TraceOptions, warn: Warn): ColumnSelection {
  const { file } = layout;
  const place = { file };
  const garbled = codePageWarning(layout.names.join(), file);
  if (garbled) warn({ ...garbled, place });
  if (layout.doubtfulNumber !== undefined) {
    warn({
      code: "maybe-thousands",
      message: `most numbers have a decimal ${layout.decimal}, so the mark in "${layout.doubtfulNumber}" is taken to group thousands`,
      place,
      nextStep: `Pass --decimal ${layout.decimal} to confirm that, or save all numbers with one decimal mark.`,
    });
  }
  const all = describeColumns(layout, options, warn);
  const numeric = all.filter((column) => column.kind !== "text" && column.kind !== "label" && !isRowIndex(column));
  const typicalValue = (column: TraceColumn): number => mean(firstNumbers(layout, column));
  const signals = chooseSignals({ file, signals: numeric, typicalValue }, options, warn);
  const columns = signals ? sharingTimes(layout, all, signals) : all;
  const timing = chooseTiming(layout, columns, warn, options.rate_Hz);
  const others = columns.filter((column) => column !== timing?.time && !signals?.value.inputs.includes(column));
  if (!timing || !signals) {
    const listed = columns.map((column) =>
      others.includes(column) ? column : { ...column, kind: "quantity" as const },
    );
    throw missingUnitsError(layout, listed, !timing, !signals);
  }
  const column = nodeColumn(all);
  if (!column && options.node !== undefined)
    warn({ code: "option-unused", message: "no column names a node", place, nextStep: "Leave out --node." });
  const node = column && { column, wanted: options.node };
  return { file, ...timing, ...signals, digital: digitalColumns(others), node };
}
