import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { range } from "../../../../src/core/arrays.js";
import { scratchFolder } from "../../../support/scratch.js";
import { columns, read, readPath, rounded, survivesDamage } from "../support.js";

const PERIOD_S = 1.00352e-3;
type Channel = [name: string, unit: number, power: number, bytes: number, link?: number];
const BINARY: Channel[] = [
  ["DI1", 3, 0, 0],
  ["I1L_valid", 4, 0, 0],
];
const ANALOG: Channel[] = [
  ["V3", 1, -3, 2],
  ["I1L", 2, -6, 4, 1],
  ["I1H", 2, -3, 4],
];

/** Blocks of two samples. Each row is the binary channels' word, and then the analog values. */
function rld(
  rows: number[][],
  { version = 4, analog = ANALOG, count = rows.length, stamp = (block: number) => block } = {},
) {
  const channels = [...BINARY, ...analog];
  const head = Buffer.alloc(60 + 28 * channels.length);
  head.write("%RLD");
  const fields = [
    [4, version],
    [6, head.length],
    [8, 2],
    [16, count],
    [24, 1000],
    [48, 4],
    [52, 2],
    [54, analog.length],
  ];
  for (const [offset, value] of fields) head.writeUInt16LE(value as number, offset);
  for (const [index, [name, unit, power, bytes, link]] of channels.entries()) {
    const start = 60 + 28 * index;
    head.writeInt32LE(unit, start);
    head.writeInt32LE(power, start + 4);
    head.writeUInt16LE(bytes, start + 8);
    head.writeUInt16LE(link === undefined ? 0xffff : link + Number(version <= 2), start + 10);
    head.write(name, start + 12);
  }
  const integer = (value: number, bytes = 4) => Buffer.from(Int32Array.of(value).buffer, 0, bytes);
  const stamps = (block: number) =>
    Buffer.from(BigInt64Array.of(0n, 0n, 50n, BigInt(Math.round(2e9 * PERIOD_S * stamp(block)))).buffer);
  const samples = rows.flatMap((row, index) => [
    ...(index % 2 ? [] : [stamps(index / 2)]),
    ...row.map((value, column) => integer(value, analog[column - 1]?.[3])),
  ]);
  return Buffer.concat([head, ...samples]);
}

const ROWS = [
  [2, 3000, 150, 1],
  [1, 2900, 2000, 40],
  [3, 3000, -20, 0],
];

it.each([1, 2, 3, 4])("merges the ranges of version %i, at the converter's true rate", async (version) => {
  const { values, volts, digital, times, trace, codes } = await read(rld(ROWS, { version }));
  expect([rounded(values), rounded(volts), digital, codes]).toEqual([
    [150e-6, 0.04, -20e-6],
    [3, 2.9, 3],
    [0, 1, 1],
    [],
  ]);
  expect([rounded(times), trace.channels]).toEqual([[0, PERIOD_S, 2.00704e-3], ["DI1"]]);
});

it("marks as clipped what a low range alone could not measure", async () => {
  const file = rld(
    ROWS.map((row) => row.slice(0, 3)),
    { analog: ANALOG.slice(0, 2) },
  );
  expect((await read(file)).clipped).toEqual([0, 1, 0]);
});

it("gives one range, or the opposite sign, on request", async () => {
  expect(rounded((await read(rld(ROWS), columns({ I1H: "A" }))).values)).toEqual([0.001, 0.04, 0]);
  expect((await read(rld(ROWS), columns({ I1: "-A" }))).values[1]).toBe(-0.04);
});

it("says which of several voltages it takes for the supply, unless one is chosen", async () => {
  const file = rld(
    ROWS.map((row) => [...row, 1000]),
    { analog: [...ANALOG, ["V1", 1, -3, 2]] },
  );
  expect(await read(file)).toMatchObject({ volts: [1, 1, 1], codes: ["assumed-unit"] });
  expect(await read(file, columns({ V3: "V" }))).toMatchObject({ volts: [3, 2.9, 3], codes: [] });
});

it("leaves a gap for lost blocks, and none for a block that was only stamped late", async () => {
  const rows = range(24).map(() => ROWS[0] as number[]);
  const lost = await read(rld(rows, { stamp: (block) => (block < 5 ? block : block + 3) }));
  expect(lost.summary.gaps.flatMap((gap) => rounded([gap.start_s / PERIOD_S, gap.duration_s / PERIOD_S]))).toEqual([
    10, 6,
  ]);
  for (const stamp of [
    (block: number) => (block > 4 && block < 8 ? 8 : block),
    (block: number) => block + 4 * Number(block === 11),
    () => 0,
  ])
    expect((await read(rld(rows, { stamp }))).summary.gap_count).toBe(0);
});

it("reads the whole samples of a file that is cut off, and those that its header does not count yet", async () => {
  expect(await read(rld(ROWS).subarray(0, -3))).toMatchObject({ digital: [0, 1], codes: ["cut-off"] });
  expect((await read(rld([...ROWS, ...ROWS], { count: 2 }))).values).toHaveLength(6);
});

it("takes no block of zeros for samples", async () => {
  const file = rld([...ROWS, ...ROWS]);
  expect(await read(file.fill(0, file.length - 60))).toMatchObject({ digital: [0, 1, 1, 0], codes: ["cut-off"] });
});

it("joins the parts of a long recording", async () => {
  const folder = scratchFolder({ "a.rld": rld(ROWS.slice(0, 2)), "a_p1.rld": rld(ROWS.slice(2), { stamp: () => 1 }) });
  const { digital, notes } = await readPath(join(folder, "a.rld"));
  expect([digital, notes]).toEqual([[0, 1, 1], [expect.stringContaining("1 further part")]]);
});

it("refuses a newer version, and survives damage", async () => {
  await expect(read(rld(ROWS, { version: 5 }))).rejects.toThrow("version 5");
  await survivesDamage(rld([...ROWS, ...ROWS]), {}, 400);
});

describe("the logger's CSV", () => {
  const titles =
    "RocketLogger CSV File\nFile Version,4\nBlock Size,2\nSample Count,12   \nSample Rate,1000\nComment,\n\n";
  const header = ",DI1,I1L_valid,V1 [10nV],I1L [10pA],I1H [nA]\n";
  /** The logger lost the third block. */
  const rows = [0, 1, 3, 4, 5, 6].map(
    (block) => `${(1.7e9 + block * 2.00704e-3).toFixed(9)},0,1,330000000,100000,7\n,1,0,330000000,5,30000000\n`,
  );
  const csv = titles + header + rows.join("");

  it("has merged ranges, the true rate and its gaps", async () => {
    const { values, volts, digital, summary, trace, codes } = await read(csv);
    expect([rounded(values.slice(0, 2)), rounded(volts.slice(0, 1)), digital.slice(0, 2)]).toEqual([
      [1e-6, 0.03],
      [3.3],
      [0, 1],
    ]);
    expect([trace.channels, summary.samples, codes]).toEqual([["DI1"], 12, []]);
    expect(summary.gaps).toEqual([
      { start_s: expect.closeTo(4.01408e-3, 9), duration_s: expect.closeTo(2.00704e-3, 9) },
    ]);
  });

  it("is the same in lower case, with blanks and with empty rows", async () => {
    const spelled = titles + header.toLowerCase() + rows.join(",,,,,\n");
    expect((await read(spelled.replaceAll(",", ", "))).values).toEqual((await read(csv)).values);
  });

  it("names a row that is missing or damaged", async () => {
    await expect(read(csv.replace(",1,0,330000000,5,30000000\n", ""))).rejects.toThrow(/:10: .* damaged block/);
    await expect(read(csv.replace(",5,", ",x,"))).rejects.toThrow(/:10: .* damaged row/);
    await survivesDamage(csv);
  });
});
