import { expect, it } from "vitest";
import { WrapDetector } from "../../../src/measurement/trace/unsigned-wrap.js";

it.each([
  ["two wrapped readings", (n) => (n % 250 === 99 ? 19.99998 : 2e-5), true],
  ["wrapped readings beside real bursts", (n) => (n % 250 === 99 ? 6.5535 : n % 50 < 9 ? 0.12 : 1e-4 * (n % 2)), true],
  ["a long negative offset", (n) => (n > 100 ? 19.99998 : 0), true],
  ["a modem's bursts", (n) => (n % 100 > 90 ? 1.9 : 2e-5), false],
  ["single pulses that vary", (n) => (n % 50 === 9 ? 0.5 + n / 5000 : 2e-5), false],
  ["single pulses of a radio", (n) => (n % 50 === 9 ? 0.02 : 1e-6), false],
  ["a signed column", (n) => (n === 99 ? 20 : n === 300 ? -2e-5 : 2e-5), false],
  ["a steady load", () => 2, false],
])("%s", (_, current, isWrapped) => {
  const detector = new WrapDetector();
  detector.add({ values: Float64Array.from({ length: 500 }, (_, n) => current(n)) });
  expect(detector.warning() !== undefined).toBe(isWrapped);
});
