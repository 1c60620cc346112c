import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { seededRandom } from "../../../src/core/random.js";
import { formatObservations } from "../../../src/model/dataset/observations-file.js";
import { type ReadOptions, readDataset } from "../../../src/model/dataset/read/inputs.js";
import { scratchFile, scratchFolder } from "../../support/scratch.js";

type Cells = Array<number | string>;

const csv = (header: string, rows: Cells[]) => `${[header, ...rows.map((row) => row.join())].join("\n")}\n`;
const read = (files: Record<string, string | Uint8Array>, options: ReadOptions = { observe: ["energy_uJ"] }) => {
  const folder = scratchFolder(files);
  return readDataset(
    Object.keys(files).map((name) => join(folder, name)),
    options,
  );
};
const warningsOf = async (...args: Parameters<typeof read>) => (await read(...args)).warnings;

/** Columns: length, rate, energy. */
function measured(repetitions: number, seed = 1): number[][] {
  const random = seededRandom(seed);
  return range(repetitions).flatMap(() =>
    [3, 8, 20, 50].flatMap((length) =>
      [1, 2, 5].map((rate) => [
        length,
        rate,
        Number(((30 + (9 * length) / rate) * (1 + 0.02 * random.normal())).toFixed(2)),
      ]),
    ),
  );
}

describe("a parameter that was computed from the attribute", () => {
  it.each<[string, (row: number[]) => string | number]>([
    ["each", ([length, , energy]) => (energy / length).toFixed(3)],
    ["other unit", ([, , energy]) => energy / 1000],
    ["energy_nJ", ([, , energy]) => Math.round(energy * 1000)],
    ["yield", ([length, , energy]) => (length / energy).toPrecision(4)],
    ["net", ([length, , energy]) => ((energy - 12) / length).toFixed(3)],
    ["power", ([length, rate, energy]) => ((energy * rate) / length).toFixed(2)],
    ["rest", ([length, , energy]) => (energy - 0.5 * length).toFixed(2)],
    ["packets", ([, , energy]) => Math.floor(2376e6 / energy)],
    ["level", ([, , energy]) => (10 * Math.log10(energy)).toFixed(3)],
  ])("is named: %s", async (name, derive) => {
    const rows = measured(1).map((row) => [...row, derive(row)]);
    const warnings = await warningsOf({ "t.csv": csv(`length,rate,energy_uJ,${name}`, rows) });
    expect(warnings).toContainEqual(expect.objectContaining({ code: "derived-parameter", parameters: [name] }));
  });

  it("is no setting of an exact law, and no other measurement", async () => {
    const random = seededRandom(2);
    const sizes = range(30).map(() => 1 + random.below(5000));
    const tables = [
      sizes.map((size) => [size, 100 + 8 * size]),
      range(20).map((step) => [(1.805 + 0.075 * step).toFixed(3), (7 * (1.805 + 0.075 * step)).toFixed(3)]),
      sizes.map((size) => [(size / 7).toFixed(3), (size * (1 + 0.01 * random.normal())).toFixed(2)]),
    ];
    for (const rows of tables) expect(await warningsOf({ "t.csv": csv("x,energy_uJ", rows) })).toEqual([]);
  });
});

describe("a summary row", () => {
  const rows = measured(1);
  const total = (part: number[][], column = 2) => part.reduce((sum, row) => sum + row[column], 0);
  const table = (all: Cells[]) => ({ "t.csv": csv("length,rate,energy_uJ", all) });

  it.each<[string, Cells[], number[]]>([
    ["a mean without a label", [...rows, ["", "", (total(rows) / 12).toFixed(1)]], [14]],
    ["a total on top", [["Summe", "", total(rows).toFixed(2)], ...rows], [2]],
    ["a labelled mean of each column", [...rows, ["Average", "2.67", (total(rows) / 12).toFixed(2)]], [14]],
    [
      "subtotals",
      [rows.slice(0, 6), rows.slice(6)].flatMap((part) => [...part, ["Subtotal", "", total(part).toFixed(2)]]),
      [8, 15],
    ],
  ])("is left out: %s", async (_, all, lines) => {
    const { warnings, subjects } = await read(table(all));
    expect(warnings).toMatchObject([{ code: "summary-row", lines, leftOut: true }]);
    expect(subjects[0].attributes[0].values).toEqual(rows.map((row) => row[2]));
  });

  it.each<[string, Cells]>([
    ["with a value that is no statistic", ["", "", 1]],
    ["with the mean in every column", [0, 1, 2].map((column) => (total(rows, column) / 12).toFixed(3))],
  ])("stays, with a warning, %s", async (_, last) => {
    expect(await warningsOf(table([...rows, last]))).toMatchObject([{ code: "summary-row", leftOut: false }]);
  });

  it("is not a category called max, or a row with one unset parameter", async () => {
    const all = [
      ["min", 1, 5],
      ["min", 2, 6],
      ["mid", 1, 7],
      ["mid", "", 6],
      ["max", 1, 7],
      ["max", 2, 9],
    ];
    expect(await warningsOf({ "t.csv": csv("level,rate,energy_uJ", all) })).toEqual([]);
  });
});

describe("observations that are given twice", () => {
  const table = (rows: Cells[]) => csv("length,rate,energy_uJ", rows);
  const rows = measured(3);
  const twice = [{ code: "duplicate-observations" }];

  it.each<[string, Record<string, string | Uint8Array>]>([
    ["a packed copy", { "a.csv": table(rows), "b.csv.gz": gzipSync(table(rows)) }],
    ["files that overlap", { "a.csv": table(rows.slice(0, 28)), "b.csv": table(rows.slice(14)) }],
    ["a table pasted twice", { "a.csv": table([...measured(1), ...measured(1)]) }],
    ["a copy sorted into its original", { "a.csv": table(rows.flatMap((row) => [row, row])) }],
  ])("are noticed: %s", async (_, files) => {
    expect(await warningsOf(files)).toMatchObject(twice);
  });

  it("are noticed beside their own export", async () => {
    const exported = formatObservations(await read({ "a.csv": table(rows) }));
    expect(await warningsOf({ "a.csv": table(rows), "a.json.gz": exported })).toMatchObject(twice);
  });

  it("are not repetitions, whether noisy, coarse or exact", async () => {
    const random = seededRandom(3);
    const exact = rows.map(([length, rate]) => [length, rate, 10 * length + rate]);
    const coarse = range(40).flatMap(() =>
      exact.map(([length, rate, value]) => [length, rate, value + random.below(2)]),
    );
    expect(await warningsOf({ "a.csv": table(rows), "b.csv": table(measured(3, 2)) })).toEqual([]);
    for (const all of [exact, exact.slice(0, 24), coarse])
      expect(await warningsOf({ "a.csv": table(all) })).toEqual([]);
  });
});

describe("the supply voltage", () => {
  const folder = (voltage: string, power_W: number) =>
    scratchFolder({
      "device.dfa": "states: [ON]\ntransition:\n  init: { src: [UNINITIALIZED], dst: ON }\n",
      "segments.csv": `kind,name,event,start_s,duration_s,energy_J,power_W\nstate,ON,1,0,2,${2 * power_W},${power_W}\n`,
      "measurement.json": JSON.stringify({
        ...{ formatVersion: 1, device: "d", simulated: false, complete: true },
        ...{ plan: {}, bench: { meter: { voltage } }, batches: [] },
      }),
    });

  it("is kept, with each stay's duration as its weight, also through an export", async () => {
    const dataset = await readDataset([folder("3V", 0.1), folder("3000 mV", 0.2)]);
    const again = await readDataset([scratchFile("o.json.gz", formatObservations(dataset))]);
    for (const one of [dataset, again]) {
      expect(one).toMatchObject({ supply_V: 3, warnings: [], subjects: [{ attributes: [{ weights: [2, 2] }] }] });
    }
  });

  it("is unknown where the inputs differ in it", async () => {
    expect(await readDataset([folder("3V", 0.1), folder("2.5V", 0.2)])).toMatchObject({
      supply_V: undefined,
      warnings: [{ code: "different-supplies", supplies_V: [3, 2.5] }],
    });
  });
});

it("takes units from a table's second row, and notices where two tables differ in them", async () => {
  const table = (unit: string, value: number) => `size,cost\nB,${unit}\n1,${value}\n2,9\n`;
  const { subjects, parameterUnits } = await read({ "a.csv": table("uJ", 5) }, { observe: ["cost"] });
  expect([subjects[0].attributes[0].unit, parameterUnits.get("size")]).toEqual(["µJ", "B"]);
  const warnings = await warningsOf({ "a.csv": table("uJ", 5), "b.csv": table("mJ", 6) }, { observe: ["cost"] });
  expect(warnings).toMatchObject([{ code: "unlike-inputs" }]);
});
