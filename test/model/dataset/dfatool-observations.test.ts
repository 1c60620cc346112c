import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, it } from "vitest";
import { WattomataError } from "../../../src/core/errors.js";
import { packagePath } from "../../../src/core/package-path.js";
import { inputOfDfatoolObservations } from "../../../src/model/dataset/read/dfatool-observations.js";
import { readDataset } from "../../../src/model/dataset/read/inputs.js";
import { scratchFile } from "../../support/scratch.js";

const TEXT = `[{"name": "Size", "param": {"LOG": "y", "SLOTS": 4}, "attribute": {"ROM": 70, "RAM": NaN}},
  {"name": "Size", "param": {"LOG": "n", "SLOTS": null}, "attribute": {"ROM": 50, "RAM": 8}}]`;

it("reads dfatool's observations as builds, also packed", async () => {
  expect(await readDataset([scratchFile("o.json.gz", gzipSync(TEXT))])).toMatchObject({
    builds: true,
    warnings: [{ code: "empty-cells" }],
    subjects: [
      {
        name: "Size",
        attributes: [
          {
            name: "ROM",
            parameters: ["LOG", "SLOTS"],
            rows: [
              ["y", 4],
              ["n", undefined],
            ],
            values: [70, 50],
          },
          { name: "RAM", values: [8] },
        ],
      },
    ],
  });
});

it("gives numbers or our own error after cuts and changed characters", () => {
  fc.assert(
    fc.property(
      fc.nat(2 * TEXT.length),
      fc.nat(TEXT.length),
      fc.constantFrom(...'"{}[],:x1 '),
      (end, index, character) => {
        const text = (TEXT.slice(0, index) + character + TEXT.slice(index + 1)).slice(0, end);
        let cells: unknown[] = [];
        try {
          cells = (inputOfDfatoolObservations(text, "f", {}, () => {})?.frames ?? []).flatMap(({ attributes }) =>
            [...attributes.values()].flat(),
          );
        } catch (error) {
          expect(error).toBeInstanceOf(WattomataError);
        }
        expect(cells.every((cell) => cell === undefined || Number.isFinite(cell))).toBe(true);
      },
    ),
    { seed: 1, numRuns: 500 },
  );
});

it("reads them as .xz", async () => {
  const file = packagePath("test", "model", "dataset", "fixtures", "dfatool-observations.json.xz");
  expect(await readDataset([file])).toMatchObject({
    builds: true,
    subjects: [{ name: "Size", attributes: [{ name: "ROM", rows: [["y"], ["n"]], values: [70, 50] }] }],
  });
});
