import { kind } from "./kind.js";

/** About observations and Kconfig builds. */
export const DATASET_WARNINGS = {
  "empty-cells": kind("Cells of a measured column are empty."),
  "numbers-as-text": kind("A column of numbers was read as text."),
  "maybe-thousands": kind("A separator may group thousands, or be a decimal mark."),
  "text-attribute": kind("An attribute holds text, and is not fitted."),
  "mixed-parameter": kind("A parameter holds both numbers and text."),
  "similar-names": kind("Two names differ only slightly."),
  "similar-values": kind("Two values of a parameter differ only slightly."),
  "looks-measured": kind("A parameter looks like a measured column."),
  "not-derived": kind("A derived column could not be computed for some rows."),
  "unlike-inputs": kind("The inputs differ in their columns."),
  "incomplete-measurement": kind("A measurement was stopped before its end."),
  "failed-builds": kind("Some builds failed."),
  "kconfig-changed": kind("The Kconfig files changed since the earlier builds."),
  "unseeded-randconfig": kind("The random configurations do not follow the seed."),
};
