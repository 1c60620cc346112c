import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { formatCsv } from "../../src/core/csv.js";
import { WattomataError } from "../../src/core/errors.js";
import { parseJson } from "../../src/core/json.js";
import { splitRows } from "../../src/core/table/rows.js";
import { parseTable } from "../../src/core/table.js";

const cells = (text) => {
  const { header, rows } = parseTable(text, "t.csv");
  return [header, ...rows.map((row) => row.cells)];
};

describe("parseTable", () => {
  it.each([
    ["commas", "a,b\n1.5,2\n3,4\n"],
    ["semicolons and decimal commas", "a;b\n1,5;2\n3;4"],
    ["tabs and decimal commas", "a\tb\n1,5\t2\n3\t4\n"],
    ["aligned columns", "  a    b\n1.5    2\n  3\t4\n"],
    ["quoted decimal commas", '"a","b"\n"1,5",2\n3,4\n'],
    ["a declared separator", "sep=|\na|b\n1.5|2\n3|4\n"],
    ["a title, comments and blank rows", "Results of Monday,\n,\na,b\n# warm\n1.5,2\n\n3,4\n,\n"],
    ["a header in a comment", "# made by savetxt\n# a,b\n1.5,2\n3,4\n"],
    ["a repeated header", "a,b\n1.5,2\na,b\n3,4\n"],
    ["blanks and a trailing separator", "a , b,\n 1.5, 2 ,\n3,4,\n"],
    ["comments of other languages", "% notes\n// more, and, more\na,b\n1.5,2\n% warm\n3,4\n"],
    ["titles as wide as the table", "Board,rev B\nDate,2024-01-31\na,b\n1.5,2\n3,4\n"],
    ["a title above aligned columns", "Results\n\na b\n1.5 2\n3 4\n"],
    ["a row of units", "a;b\n[ms];dBm\n1,5;2\na;b\n[ms];dBm\n3;4\n"],
    ["a ruled line", "a|b\n---|:--:\n1.5|2\n3|4\n"],
    ["a ruled line below a commented header", "# a b\n=== ===\n1.5 2\n3 4\n"],
    ["titles as wide as the table above a commented header", "Board,nrf52\nVoltage,3.3\n# a,b\n1.5,2\n3,4\n"],
    ["a comment as wide as the table below the header", "a,b\n\n# warm, up\n1.5,2\n3,4\n"],
    ["a Markdown fence", "```csv\na,b\n1.5,2\n3,4\n```\n"],
  ])("reads %s", (_, text) => {
    expect(cells(text)).toEqual([
      ["a", "b"],
      ["1.5", "2"],
      ["3", "4"],
    ]);
  });

  it("reads one column with decimal commas, or with blanks in its text", () => {
    expect(cells("volts\n1,8\n3,3\n")).toEqual([["volts"], ["1.8"], ["3.3"]]);
    expect(cells("mode\nlow power\nhigh\n")).toEqual([["mode"], ["low power"], ["high"]]);
  });

  it("gives the units of a row below the header, and takes no category for one", () => {
    expect(parseTable("mode,size,energy\n,B,(uJ)\nx,1,2\n", "t").units).toEqual([undefined, "B", "uJ"]);
    expect(cells("class,bank\nA,B\nC,B\n")).toHaveLength(3);
    expect(cells("rate,gain\nauto,auto\n1,2\n3,4\n")).toHaveLength(4);
    expect(cells("%cpu\n1\n")).toEqual([["%cpu"], ["1"]]);
    expect(cells("%cpu,path\n1,x\n//host,y\n")).toHaveLength(3);
  });

  it("takes grouping off numbers where one of them shows both marks", () => {
    expect(cells("n;e;version\n1.024;1.050,5;1.2\n2;7,25;1.200\n").slice(1)).toEqual([
      ["1024", "1050.5", "1.2"],
      ["2", "7.25", "1.200"],
    ]);
    expect(cells('n,e\n"1,024","1,050.5"\n')[1]).toEqual(["1024", "1050.5"]);
  });

  it("finds a commented header above a single row, and below padded titles", () => {
    expect(cells("# mode,size\ntx,2\n")).toEqual([
      ["mode", "size"],
      ["tx", "2"],
    ]);
    expect(cells("Board,x,,\nVoltage,3.3,,\n# mode,a,b,c\ntx,1,2,3\nrx,4,5,6\n").map(String)).toEqual([
      "mode,a,b,c",
      "tx,1,2,3",
      "rx,4,5,6",
    ]);
    expect(cells("mode,a,b,c\ntx,1,,\nrx,4,5,6\nrx,7,8,9\n")).toHaveLength(4);
  });

  it("keeps a row that starts with a spreadsheet's error", () => {
    expect(cells("a,b\n#N/A,1\n2,3\n")).toHaveLength(3);
  });

  it("counts lines through quoted line breaks", () => {
    expect(parseTable('a,b\n"x\ny",1\n\nz,2\n', "t").rows.map(({ line }) => line)).toEqual([3, 5]);
  });

  it.each([
    ["a,b\n1,2\n3\n5,6\n", /t.csv:3: this row has 1 cell,/],
    ["a,b\n1,2,9\n3,4,9\n5,6,9\n", /t.csv:2: this row has 3 cells/],
    ["#a,b,c\n1,x,3,4\n5,y,7,8\n", /t.csv:2: this row has 4 cells, and the header has 3/],
    ['a,b\n1,2\n"3,4\n5,6\n', /t.csv:3: a quotation mark/],
    ['a,b\n"1,234",2\n', /t.csv:2: the comma in "1,234"/],
    ["a;b\n1.234;2,5\n", /decimals or thousands/],
    ["\n# nothing\n", /empty/],
  ])("refuses %j", (text, message) => {
    expect(() => parseTable(text, "t.csv")).toThrow(message);
  });

  const text = fc.string({ unit: fc.constantFrom(..."ab \",;\n\t#='|"), maxLength: 6 });
  const rows = fc.array(fc.tuple(text, fc.nat(), text), { minLength: 1, maxLength: 6 });

  it("reads back what formatCsv writes", () => {
    fc.assert(
      fc.property(rows, (given) => {
        expect(cells(formatCsv(["x", "y", "z"], given)).slice(1)).toEqual(given.map((row) => row.map(String)));
      }),
      { numRuns: 500 },
    );
  });

  it("splits quoted cells as csv-parse does", () => {
    fc.assert(
      fc.property(rows, (given) => {
        const csv = formatCsv(["x", "y", "z"], given);
        expect(splitRows(csv, ",", "t").map((row) => row.cells)).toEqual(parse(csv));
      }),
    );
  });

  it("gives a rectangle or an error of ours for any text", () => {
    fc.assert(
      fc.property(fc.string({ unit: fc.constantFrom(...'a1 .",;\n\t#'), maxLength: 30 }), (source) => {
        try {
          expect(new Set(cells(source).map((row) => row.length)).size).toBe(1);
        } catch (error) {
          if (!(error instanceof WattomataError)) throw error;
        }
      }),
      { numRuns: 2000 },
    );
  });
});

describe("parseJson", () => {
  it("reads Python's NaN and Infinity as null, and leaves them in text", () => {
    expect(parseJson('{"NaN": [NaN, -Infinity, "a \\" NaN"]}', "f")).toEqual({ NaN: [null, null, 'a " NaN'] });
  });

  it("names the line of a fault", () => {
    expect(() => parseJson('{\n"a": 1,\n"b" 2}', "f.json")).toThrow(/f.json:3/);
  });
});
