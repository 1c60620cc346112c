import type { TimestampStyle } from "../../../core/table/timestamps.js";
import type { Signal } from "../signals/signal.js";

/**
 * How a column's cells are written: as numbers, as numbers that each carry a unit, as dates or times of day, as the
 * level of one digital channel, as one character for each of several, as the name of a node, as the unit of the column
 * before, or as anything else.
 */
type CellKind = "number" | "quantity" | "clock" | "level" | "pins" | "label" | "unit" | "text";

export interface TraceColumn extends Signal {
  kind: CellKind;
  style?: TimestampStyle;
  /** Of several digital channels: they are the bits of one number, the first in bit 0. */
  isBitMask?: boolean;
  /** Where each row has its own unit. */
  unitColumn?: TraceColumn;
  /** Of nodes' names, those that were read so far. */
  labels?: string[];
}
