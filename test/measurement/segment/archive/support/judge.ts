import { expect } from "vitest";
import { keepingWarnings } from "../../../../../src/core/observer.js";
import { segmentArchive } from "../../../../../src/measurement/segment/archive/segment.js";
import type { Segmentation } from "../../../../../src/measurement/segment/types.js";
import { STATE_W, type TrueCall } from "./board.js";

export async function segmented(file: string) {
  const observer = keepingWarnings();
  const result = await segmentArchive(file, {}, observer);
  return { ...result, messages: observer.warnings.map(({ message }) => message) };
}

/** Every call and every stay must be there, with its true parameters, and within `share` of its true cost. */
export function expectTruth(result: Segmentation | undefined, plan: TrueCall[][], share: number, stays = plan.flat()) {
  const near = (value: number) =>
    expect.toSatisfy((found: number) => Math.abs(found / value - 1) < share, `within ${share} of ${value}`);
  const rows = (kind: string) => result?.segments.filter((segment) => segment.kind === kind) ?? [];
  expect(
    rows("transition").map(({ name, sourceState, parameters, energy_J }) => [
      name,
      sourceState,
      parameters.get("rate"),
      energy_J,
    ]),
  ).toEqual(
    plan.flat().map(({ name, origin, rate, duration_s, power_W }) => [name, origin, rate, near(duration_s * power_W)]),
  );
  expect(rows("state").map(({ name, parameters, power_W }) => [name, parameters.get("rate"), power_W])).toEqual(
    stays.map(({ state, rate }) => [state, rate, near(STATE_W[state] as number)]),
  );
}
