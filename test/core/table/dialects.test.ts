// Traces, observations and events share one reader of dialects, so the same spelling must give them the same numbers.
import { describe, expect, it } from "vitest";
import { parseTable } from "../../../src/core/table.js";
import { readEvents } from "../../../src/device/firmware/events-file.js";
import { readDataset } from "../../../src/model/dataset/read/inputs.js";
import { read, readPath } from "../../measurement/trace/support.js";
import { scratchFile } from "../../support/scratch.js";

const TIMES = [0.5, 500.5, 1000.5, 1500.5];
const VALUES = [12.25, 750, 1250.125, 2000.75];

const PLAIN = {
  separator: ",",
  above: [] as string[],
  between: [] as string[],
  headerMark: "",
  units: (name, unit) => [`${name}_${unit}`],
  number: String as (value: number) => string,
};
const comma = (value) => String(value).replace(".", ",");
const unitRow = (name, unit) => [name, `(${unit})`];

const DIALECTS: Array<[string, Partial<typeof PLAIN>]> = [
  ["commas", {}],
  ["semicolons and decimal commas", { separator: ";", number: comma }],
  ["semicolons and decimal points", { separator: ";" }],
  ["tabs and decimal commas", { separator: "\t", number: comma }],
  ["bars", { separator: " | " }],
  ["aligned columns", { separator: "   " }],
  ["quoted decimal commas", { number: (value) => `"${comma(value)}"` }],
  ["German grouping", { separator: ";", number: (value) => value.toLocaleString("de-DE") }],
  ["English grouping", { separator: "\t", number: (value) => value.toLocaleString("en-US") }],
  ["a declared separator", { separator: ";", number: comma, above: ["sep=;"] }],
  ["comments", { above: ["# a, b, c", "% made by a script", "// x"], between: ["# warm", "", "% cold"] }],
  ["a commented header", { above: ["# made by savetxt"], headerMark: "# " }],
  ["a header behind a per cent sign", { headerMark: "% " }],
  ["title rows", { above: ["Bench 3, run 12", ""] }],
  ["padded title rows", { separator: ";", number: comma, above: ["Results;;", "Gain:;5;", ";;"] }],
  ["titles as wide as the table", { above: ["Operator,Board,Place", "Ann,sensor,lab"] }],
  ["units in brackets", { units: (name, unit) => [`${name} [${unit}]`] }],
  ["units in brackets above aligned columns", { separator: "  ", units: (name, unit) => [`${name} (${unit})`] }],
  ["a row of units", { units: unitRow }],
  ["a row of units below a commented header", { headerMark: "# ", units: unitRow }],
  ["all at once", { separator: ";", number: comma, above: ["Date;2024-01-31", "# x"], between: [""], units: unitRow }],
];

/** Two columns of numbers, and one of text. */
function spell(dialect, columns: string[][], text: string) {
  const { separator, above, between, headerMark, units, number } = { ...PLAIN, ...dialect };
  const titles = columns.map(([name, unit]) => units(name, unit));
  const header = titles[0].map((_, row) => [...titles.map((title) => title[row]), row ? "" : text].join(separator));
  const rows = TIMES.map((time, row) => [number(time), number(VALUES[row]), "send()"].join(separator));
  return `${[...above, headerMark + header.join("\n"), ...rows.toSpliced(2, 0, ...between)].join("\n")}\n`;
}

describe.each(DIALECTS)("a table with %s", (_, dialect) => {
  const file = (columns, text) => scratchFile("table.csv", spell(dialect, columns, text));
  const measured = [
    ["time", "ms"],
    ["current", "mA"],
  ];
  const expectClose = (found: number[], numbers: number[]) =>
    expect(found).toEqual(numbers.map((number) => expect.closeTo(number / 1000, 12)));

  it("is the same trace", async () => {
    const { times, values, codes } = await readPath(file(measured, "note"));
    expectClose(times, TIMES);
    expectClose(values, VALUES);
    expect(codes).toEqual([]);
  });

  it("is the same observations", async () => {
    const path = file(measured, "note");
    const [time, current] = parseTable(spell(dialect, measured, "note"), path).header;
    const { subjects } = await readDataset([path], { observe: [current] });
    const [{ parameters, rows, values }] = subjects[0].attributes;
    expect([rows.map((row) => row[parameters.indexOf(time)]), values]).toEqual([TIMES, VALUES]);
  });

  it("is the same events", async () => {
    const columns = [
      ["start", "ms"],
      ["end", "ms"],
    ];
    const events = await readEvents(file(columns, "call"));
    expectClose(
      events.flatMap(({ time }) => [time.start_s, time.end_s]),
      TIMES.flatMap((time, row) => [time, VALUES[row]]),
    );
  });
});

it("does not quietly take a mark for grouping where no cell shows that the table groups", async () => {
  const table = "time_s;current_mA\n0.5;1,250\n1.5;1,500\n";
  expect((await read(table)).codes).toEqual(["maybe-thousands"]);
  expect((await read(table, { decimal: "point" })).codes).toEqual([]);
  expect(() => parseTable("time_s;current_mA\n0.5;1,250\n1.5;2.5\n", "t")).toThrow("decimals or thousands");
});

it("keeps first rows of words, and a header that goes on over two lines", () => {
  const cells = (text) => parseTable(text, "t").rows.map((row) => row.cells.join());
  expect(cells("mode,ch1,gain\noff,auto,low\non,1,2\non,3,4\n")).toEqual(["off,auto,low", "on,1,2", "on,3,4"]);
  expect(parseTable("0.5, 0, 1\n1.5, 1, 0\n2.5, 1, 1\n", "t").header).toEqual(["0.5", "0", "1"]);
  expect(cells("size,1,2\n3,4,5\n")).toEqual(["3,4,5"]);
  expect(parseTable('Results\n"size","energy\nper call"\n1,2\n', "t").header).toEqual(["size", "energy\nper call"]);
});
