import type { ExportOptions } from "../../exporter.js";

export const ARITHMETICS = ["float", "double", "fixed"] as const;
export const ACCOUNTINGS = ["immediate", "counters", "none"] as const;

export interface COptions extends ExportOptions {
  /** `float` by default. */
  arithmetic?: (typeof ARITHMETICS)[number];
  /** `immediate` by default, where the model has an automaton. */
  accounting?: (typeof ACCOUNTINGS)[number];
  /** One step of the timestamps that the driver gives. 1 µs by default. */
  tick_s?: number;
  /** What the header's names start with. The automaton's name by default. */
  prefix?: string;
  /** More values that a parameter may have, as `1..255`. They set the scales of fixed point. */
  ranges?: ReadonlyMap<string, string>;
}
