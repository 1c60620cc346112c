import { expect, it } from "vitest";
import { formatSegmentation } from "../../../src/cli/print/segments.js";
import type { Segment } from "../../../src/measurement/segment/types.js";

it("takes a mean energy from the calls that have one", () => {
  const row = { kind: "transition" as const, name: "send", event: 1, start_s: 0, duration_s: 1e-3 };
  const call = (energy_J?: number): Segment => ({ ...row, energy_J, parameters: new Map(), arguments: new Map() });
  for (const segments of [
    [call(), call(2e-6), call(4e-6)],
    [call(2e-6), call(), call(4e-6)],
  ]) {
    expect(formatSegmentation([{ segments, dropped: [] }])).toMatch(/send +3 +1.00 ms +3.00 µJ/);
  }
});
