import { kind } from "./kind.js";

/** About exporting. */
export const EXPORT_WARNINGS = {
  "tree-too-large": kind("A tree has too many nodes to draw."),
  "left-out": kind("The format cannot hold a part of the model, so its reader may predict other values."),
  unmodelled: kind("A state or call has no model, so the export has no cost for it."),
  rounding: kind("The exported C code rounds noticeably."),
};
