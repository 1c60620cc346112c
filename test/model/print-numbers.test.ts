import { expect, it } from "vitest";
import { displayNumber, formatDistinctly } from "../../src/model/print/numbers.js";

it.each([
  [131.388, 0.009, { text: "131.388", error: "0.009" }],
  [131.2314, 0.0002, { text: "131.231", error: "0.0002" }],
  [131.2314, 0.000008, { text: "131.231" }],
])("prints %f with an error of %f only where the digits can show it", (value, error, printed) => {
  expect(displayNumber({ value, error })).toEqual({ kind: "number", ...printed });
});

it.each([
  [0.0016304, 0.0016271, ["1.630 ms", "1.627 ms"]],
  [0.05, 0.0016271, ["50.0 ms", "1.63 ms"]],
])("prints the outlier %f so that it differs from %f", (value, typical, printed) => {
  expect(formatDistinctly(value, typical, "s")).toEqual(printed);
});
