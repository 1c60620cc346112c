import { expect, it } from "vitest";
import { range } from "../../../../src/core/arrays.js";
import { seededRandom } from "../../../../src/core/random.js";
import { code128 } from "../../../../src/measurement/segment/archive/barcode/code128.js";
import { findBarcodes } from "../../../../src/measurement/segment/archive/barcode/find.js";
import { traceOfChunks } from "../../../support/trace.js";

const [RATE_HZ, MODULE_S, LED_W] = [3700, 0.00509, 6e-3];
const ids = [0, 7, 12, 3, 19, 10, 1, 11, 104];
const startOf = (index: number) => 2.5 + 0.6137 * index;

it.each<[string, (time_s: number, noise: number) => number]>([
  ["noise of half the LED's power", (_, noise) => (LED_W / 2) * noise],
  ["a state that bursts above the LED's power", (time_s) => (time_s % 0.023 < 0.002 ? 1.5 * LED_W : 0)],
  ["a state far above the LED's power", (_, noise) => 0.1 + 2e-4 * noise],
])("reads every barcode to a fraction of a millisecond under %s", async (_, background) => {
  const random = seededRandom(4);
  const patterns = ids.map((id) => code128(`T${id}`));
  const values = Float64Array.from(range(9 * RATE_HZ), (sample) => {
    const time_s = (sample + 0.5) / RATE_HZ;
    const lit = patterns.some((pattern, index) => pattern[Math.floor((time_s - startOf(index)) / MODULE_S)] === 1);
    return (lit ? LED_W : 0) + background(time_s, random.normal());
  });
  const trace = traceOfChunks({ source: "a", quantity: "power", channels: [] }, [
    { start_s: 0, period_s: 1 / RATE_HZ, values },
  ]);
  const codes = await findBarcodes(trace, 110);
  expect(codes.map(({ id }) => id)).toEqual(ids);
  for (const [index, { centre_s, modules }] of codes.entries()) {
    expect(Math.abs(centre_s - startOf(index) - (modules * MODULE_S) / 2)).toBeLessThan(3e-4);
  }
});
