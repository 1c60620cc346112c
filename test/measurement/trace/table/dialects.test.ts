import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { WattomataError } from "../../../../src/core/errors.js";
import { columns, lines, read } from "../support.js";

const clean = `time_s,current_µA,D0\n${lines(20, (row) => `${(row / 4).toFixed(2)},${(row + 0.5).toFixed(1)},${row % 2}`)}`;
const german = clean.replaceAll(",", ";").replaceAll(".", ",");
const utf16 = Buffer.from(`\uFEFF${clean}`, "utf16le");

describe("a table as people save it", () => {
  it.each<[string, string | Uint8Array]>([
    ["with a byte-order mark", `\uFEFF${clean}`],
    ["in UTF-16", utf16],
    ["in big-endian UTF-16", Buffer.from(utf16).swap16()],
    ["in Windows-1252", Buffer.from(clean, "latin1")],
    ["with CR LF", clean.replaceAll("\n", "\r\n")],
    ["with CR", clean.replaceAll("\n", "\r")],
    ["without a last line end", clean.trimEnd()],
    ["with Ctrl-Z", `${clean}\x1a`],
    ["with semicolons and decimal commas", german],
    ["with tabs and decimal commas", german.replaceAll(";", "\t")],
    ["with Excel's separator line", `sep=;\n${german}`],
    ["with aligned columns", clean.replaceAll(",", "    ").replace(/^/gm, "  ")],
    ["with spaces after commas", clean.replaceAll(",", ", ")],
    ["with quotes", clean.replace(/[^,\n]+/g, '"$&"')],
    ["with quoted decimal commas", german.replace(/[^;\n]+/g, '"$&"').replaceAll(";", ",")],
    ["with a comma after each row", clean.replaceAll("\n", ",\n")],
    ["with title lines", `Bench 3, run 12\nGain,5,\n\n${clean}`],
    [
      "with comments and blank rows",
      `# a,b,c\n${clean.replace("\n", "\n# x,y,z\n\n").replace("1.00,", ",,\n // 5,6,7\n1.00,")}# end`,
    ],
    ["with its header repeated", clean.replace("1.00,", "time_s,current_µA,D0\n1.00,")],
    ["in gzip", gzipSync(clean)],
    ["in a zip", zipSync({ "a/b.csv": Buffer.from(clean) })],
  ])("is the same %s", async (_, content) => {
    const [{ summary, codes }, expected] = [await read(content), await read(clean)];
    expect([summary, codes]).toEqual([expected.summary, []]);
    expect(summary.charge_C).toBeCloseTo(50e-6, 15);
  });

  it("asks about a mark that may group thousands, and reads grouped numbers that cannot be mistaken", async () => {
    const table = "t_ms\ti_mA\n0\t1,250\n1\t2,500\n";
    await expect(read(table)).rejects.toThrow("--decimal point or --decimal comma");
    expect((await read(table, { decimal: "comma" })).values).toEqual([1.25e-3, 2.5e-3]);
    expect((await read(table, { decimal: "point" })).values).toEqual([1.25, 2.5]);
    expect((await read("t_ms;i_mA\n0;1.250,5\n1;0,5\n")).values).toEqual([1.2505, 0.0005]);
  });

  it("refuses decimal commas between commas", async () => {
    await expect(read(clean.replaceAll(".", ","))).rejects.toThrow("the rows have 5 cells, and the header has 3");
  });

  it.each([
    ["", "the file is empty"],
    ["time_s,current_A\n", "no rows of numbers"],
    ["time_s,current_A\n0,1\n", "at least two samples"],
    [Uint8Array.from({ length: 999 }, (_, index) => (index * 37) % 256), "neither text"],
    [zipSync({ "[Content_Types].xml": new Uint8Array(1), "xl/a": new Uint8Array(1) }), "no capture of a known program"],
    [`time_s,current_A\n${"1".repeat(3e6)}`, "longer than the limit"],
  ])("names the cause of a file that is no trace (%#)", (content, cause) =>
    expect(read(content)).rejects.toThrow(cause),
  );
});

describe("numbers", () => {
  it("are read as JavaScript reads them, to the last bits", () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.double({ min: -1e30, max: 1e30, noNaN: true }), { minLength: 2 }),
        fc.constantFrom("String", "E"),
        async (numbers, style) => {
          const cells = numbers.map((number) =>
            style === "E" ? number.toExponential(7).toUpperCase() : String(number),
          );
          const { values } = await read(`t_s,current_A\n${lines(cells.length, (row) => `${row},${cells[row]}`)}`);
          for (const [row, cell] of cells.entries())
            expect(Math.abs((values[row] as number) - Number(cell))).toBeLessThanOrEqual(
              1e-15 * Math.abs(Number(cell)),
            );
        },
      ),
    ));

  it("may lack the zero in front, or have a typographic minus", async () => {
    expect((await read("t_s,i_A\n0,.5\n1,−2\n2,+3.\n")).values).toEqual([0.5, -2, 3]);
  });
});

describe("damage", () => {
  const table = `time_s,current_A\n${lines(200, (row) => `${(row / 100).toFixed(2)},${(1e-3 * (1 + (row % 7) / 10)).toExponential(3)}`)}`;

  it("counts corrupt lines, says it once, and leaves gaps", async () => {
    const { summary, warnings } = await read(
      table.replace("0.50,1.", "0.50,1x").replace("0.70,", "0.70,1,").replace("0.90,1.600e-3", "0.90"),
    );
    expect([summary.samples, summary.gap_count]).toEqual([197, 3]);
    expect(warnings).toMatchObject([
      { code: "corrupt-lines", message: expect.stringContaining("3 corrupt lines"), place: { line: 52 } },
    ]);
  });

  it("keeps the place of a corrupt line where rows have no time", async () => {
    expect((await read("i_A\n2\n2\n?\n2\n", { rate_Hz: 1 })).times).toEqual([0, 1, 3]);
  });

  it("reads a capture that begins with noise and half a line", async () => {
    const { values } = await read(
      Buffer.from("\xff\x00\xfeboot\n34\n10,2.5\n20,3.5\n30,4.5\n", "latin1"),
      columns({ 1: "ms", 2: "A" }),
    );
    expect(values).toEqual([2.5, 3.5, 4.5]);
  });

  it("refuses a table of which much is corrupt, and times that run backwards", async () => {
    await expect(read(table.replace(/e-3\n(?=0\.[0-4])/g, "x\n"))).rejects.toThrow("49 lines cannot be read");
    await expect(read(table.replace("0.50,", "0.20,"))).rejects.toThrow("sample:52: the time runs backwards");
  });

  it("gives no wrong value wherever the file is cut off", async () => {
    const { values: whole } = await read(table);
    for (let length = table.length - 40; length < table.length; length++) {
      const { values, codes } = await read(table.slice(0, length));
      expect(values).toEqual(whole.slice(0, values.length));
      expect(codes).toEqual(/e-3\n?$/.test(table.slice(0, length)) ? [] : ["cut-off"]);
    }
  });

  it("gives a trace or an error of ours for any changed bytes", () =>
    fc.assert(
      fc.asyncProperty(fc.array(fc.tuple(fc.nat(clean.length), fc.nat(255)), { maxLength: 6 }), async (changes) => {
        const bytes = Buffer.from(clean);
        for (const [index, byte] of changes) bytes[index] = byte;
        const outcome = await read(bytes).catch((error) => error);
        if (!(outcome instanceof WattomataError)) expect(outcome.values.every(Number.isFinite)).toBe(true);
      }),
      { numRuns: 300 },
    ));
});
