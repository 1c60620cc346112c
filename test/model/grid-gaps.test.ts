import { expect, it } from "vitest";
import { keepingWarnings } from "../../src/core/observer.js";
import { readDataset } from "../../src/model/dataset/read/inputs.js";
import { fitDataset } from "../../src/model/fit/fit-dataset.js";
import { evaluateFile } from "../../src/prediction/evaluate-file.js";
import { scratchFile } from "../support/scratch.js";

const irregular = (blocks: number, speed: number) =>
  (100 * blocks) / speed + 37 * Math.sin(blocks * speed * speed) + 50;

/** 9 blocks at speed 3 are not measured. */
async function warningsAt(timeOf: (blocks: number, speed: number, gain: number) => number, ...queries: string[]) {
  const rows = [1, 4, 9].flatMap((blocks) =>
    [1, 2, 3].flatMap((speed) =>
      blocks * speed === 27 ? [] : [1, 2, 3].map((gain) => [blocks, speed, gain, timeOf(blocks, speed, gain)]),
    ),
  );
  const table = scratchFile("t.csv", ["blocks,speed,gain,y", ...rows].join("\n"));
  const model = await fitDataset(await readDataset([table], { observe: ["y"] }), { model: "rmt", jobs: 1 });
  const observer = keepingWarnings();
  await evaluateFile(model, scratchFile("q.csv", ["blocks,speed,gain", ...queries].join("\n")), {}, observer);
  return observer.warnings.map(({ message }) => message);
}

it("warns at a gap in the grid where the formula only interpolates the other combinations", async () => {
  expect(await warningsAt(irregular, "4,3,1", "9,2,2")).toEqual([]);
  expect(await warningsAt(irregular, "9,3,1")).toEqual([
    expect.stringMatching(/blocks = 9 .*with these other settings: 1, 4/),
  ]);
});

it("is silent where a short formula holds for all of them", async () => {
  expect(await warningsAt((blocks, speed) => 50 + (100 * blocks) / speed, "9,3,1")).toEqual([]);
});

it("warns of a gap between the two main parameters where a third matters too", async () => {
  const withGain = (blocks: number, speed: number, gain: number) => irregular(blocks, speed) * (1 + gain / 4);
  expect(await warningsAt(withGain, "4,3,1", "9,2,2")).toEqual([]);
  expect(await warningsAt(withGain, "9,3,1")).toEqual([expect.stringMatching(/blocks = 9 .*settings: 1, 4/)]);
});
