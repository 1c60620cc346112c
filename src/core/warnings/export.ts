import { kind } from "./kind.js";

/** About exporting. */
export const EXPORT_WARNINGS = {
  "tree-too-large": kind("A tree is too large for the format."),
  "left-out": kind("The format cannot hold a part of the model."),
  unmodelled: kind("The exported code has no value for a state or call."),
  rounding: kind("The exported code rounds noticeably."),
};
