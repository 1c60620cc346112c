import { kind } from "./kind.js";

/** About observations and Kconfig builds. */
export const DATASET_WARNINGS = {
  "empty-cells": kind("Some rows have no value in a measured column, and are left out of its model."),
  "numbers-as-text": kind(
    "A parameter has values such as 0x1F or 250k, so it is a category and no formula can use it.",
  ),
  "maybe-thousands": kind("A point was read as a decimal mark, and may group thousands."),
  "text-attribute": kind("A measured value in a log is text, and is not fitted."),
  "mixed-parameter": kind("A parameter holds both numbers and text, so it is a category."),
  "similar-names": kind("Two parameters differ only in letter case or blanks, and are never set together."),
  "similar-values": kind("Two values of a parameter differ only in letter case, blanks or a final punctuation mark."),
  "looks-measured": kind("A parameter has a meter's unit and hardly repeats, so it may have been measured, not set."),
  "derived-parameter": kind<{ attribute: string; parameters: string[] }>(
    "A parameter follows exactly from the attribute that is modelled, so it was probably computed from it.",
  ),
  "summary-row": kind<{ lines: number[]; leftOut: boolean }>(
    "A row of a table is an average or a total. It is left out where the arithmetic confirms that.",
  ),
  "duplicate-observations": kind("The same observations are given twice."),
  "not-derived": kind("The formula of --derive has no value for some rows, which are left out."),
  "unlike-inputs": kind("The inputs differ in their automaton, Kconfig file or units, or only some are simulated."),
  "different-supplies": kind<{ supplies_V: number[] }>(
    "Measurements at different supply voltages are pooled or compared.",
  ),
  "incomplete-measurement": kind("A measurement was stopped before its end."),
  "incomplete-run": kind("A run in a log lacks its start or its end, and is left out."),
  "random-behaviour": kind<{ run: string }>(
    "No formula gives a run's branch, count or argument, so it is drawn as often as it was logged.",
  ),
  "biased-behaviour": kind<{ run: string; bias: number }>(
    "A run's random workload costs more or less on average than its logged calls.",
  ),
  "unconfirmed-behaviour": kind<{ run: string }>(
    "A run's formulas miss many held-out runs, rest on a single one, or give only each call's count.",
  ),
  "one-pass": kind<{ run: string }>("A logged run has several `[--]` passes, and its predictions are for one."),
  "failed-builds": kind("Some builds failed. The warning names the options that predict it."),
  "kconfig-changed": kind("The results folder holds builds of another version of the Kconfig file."),
  "unused-keys": kind("The project's nfpkeys describes an attribute under another group than its values have."),
  "constant-randconfig": kind("The project's randconfig always gives the same configuration, so Kconfiglib draws."),
  "unseeded-randconfig": kind("The project's randconfig ignores KCONFIG_SEED, so an exploration cannot be repeated."),
};
