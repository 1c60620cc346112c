import { type BookType, utils, write } from "@e965/xlsx";
import fc from "fast-check";
import { unzipSync, zipSync } from "fflate";
import { expect, it } from "vitest";
import { WattomataError } from "../../../src/core/errors.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import { readTable } from "../../../src/core/table.js";
import { readEventRegions } from "../../../src/measurement/regions/events.js";
import { openTrace } from "../../../src/measurement/trace/open.js";
import { summariseTrace } from "../../../src/measurement/trace/summary.js";
import { scratchFile } from "../../support/scratch.js";

function workbook(sheets: Record<string, unknown[][]>, bookType: BookType = "xlsx", extras = {}): Buffer {
  const book = utils.book_new();
  for (const [name, rows] of Object.entries(sheets))
    utils.book_append_sheet(book, { ...utils.aoa_to_sheet(rows), ...extras }, name);
  return write(book, { type: "buffer", bookType, compression: true });
}

async function read(bytes: Uint8Array, sheet?: string) {
  const observer = keepingWarnings();
  const { header, rows, units } = await readTable(scratchFile("book", bytes), { sheet }, observer);
  return {
    header,
    units,
    lines: rows.map(({ line }) => line),
    cells: rows.map(({ cells }) => cells),
    warnings: observer.warnings,
  };
}

it.each<BookType>(["xlsx", "ods", "xls"])("reads the stored values of an .%s as people keep it", async (type) => {
  const rounded = { t: "n", v: 1 / 3, z: "0.0" };
  const rows = [
    ["Monday's run"],
    [],
    ["mode", "bytes", "energy"],
    [null, "B", "uJ"],
    ["a, b", 4, rounded, null, "note"],
    [],
    ["=x", 8, 1e-7],
  ];
  expect(await read(workbook({ Notes: [["Read me"], ["Version 2 of 2024"]], Data: rows }, type))).toEqual({
    header: ["mode", "bytes", "energy"],
    units: [undefined, "B", "uJ"],
    lines: [5, 7],
    cells: [
      ["a, b", "4", String(1 / 3)],
      ["=x", "8", "1e-7"],
    ],
    warnings: [],
  });
});

it("says which sheet it takes, and takes another by name or number", async () => {
  const book = workbook({
    LoRa: [
      ["a", "b"],
      [1, 2],
    ],
    BLE: [
      ["a", "b"],
      [3, 4],
    ],
  });
  expect(await read(book)).toMatchObject({
    cells: [["1", "2"]],
    warnings: [{ code: "several-sheets", sheets: ["LoRa", "BLE"] }],
  });
  for (const sheet of ["ble", "2"])
    expect(await read(book, sheet)).toMatchObject({ cells: [["3", "4"]], warnings: [] });
  await expect(read(book, "Lorra")).rejects.toThrow('Did you mean "LoRa"?');
});

it("fills a merged cell downwards, and warns of a formula without a result", async () => {
  const book = workbook(
    {
      S: [
        ["a", "b"],
        [1, 2],
        [null, 3],
        [4, { t: "n", f: "A4*2" }],
      ],
    },
    "xlsx",
    { "!merges": [utils.decode_range("A2:A3")] },
  );
  const parts = unzipSync(book);
  // As openpyxl writes a formula.
  const sheet = Buffer.from(parts["xl/worksheets/sheet1.xml"] as Uint8Array)
    .toString()
    .replace(/<c r="B4".*?<\/c>/, '<c r="B4"><f>A4*2</f><v></v></c>');
  expect(await read(zipSync({ ...parts, "xl/worksheets/sheet1.xml": Buffer.from(sheet) }))).toMatchObject({
    cells: [
      ["1", "2"],
      ["1", "3"],
      ["4", ""],
    ],
    warnings: [{ code: "uncalculated-formula" }],
  });
});

it("opens a trace that is timed by dates", async () => {
  const stamp = (seconds: number) => ({ t: "n", v: 45_000.5 + seconds / 86_400, z: "yyyy-mm-dd hh:mm" });
  const book = workbook({
    S: [
      ["time", "I (mA)"],
      [stamp(0), 2],
      [stamp(0.5), 4],
      [stamp(1), 6],
    ],
  });
  expect(await summariseTrace(await openTrace(scratchFile("book", book)))).toMatchObject({
    rate_Hz: 2,
    charge_C: 0.006,
  });
});

it("refuses a workbook that unpacks to too much, without unpacking it", async () => {
  const zip = Buffer.from(zipSync({ "xl/workbook.xml": new Uint8Array(5000) }));
  const size = zip.indexOf("PK\x01\x02") + 24;
  zip.writeUInt32LE(2e9, size);
  await expect(read(zip)).rejects.toThrow("unpacks to 2.00 GB, and the limit is 100 MB");
  zip.writeUInt32LE(100, size);
  await expect(read(zip)).rejects.toThrow("damaged");
});

it("reads an .ods that is padded with empty cells to the sheet's edges, as LibreOffice saves it", async () => {
  const parts = unzipSync(
    workbook(
      {
        S: [
          ["a", "b"],
          [1, 2],
        ],
      },
      "ods",
    ),
  );
  const empty = '<table:table-cell table:style-name="ce1" table:number-columns-repeated="16380"/></table:table-row>';
  const content = Buffer.from(parts["content.xml"] as Uint8Array)
    .toString()
    .replaceAll("</table:table-row>", empty)
    .replace("</table:table>", `<table:table-row table:number-rows-repeated="1048574">${empty}$&`);
  expect((await read(zipSync({ ...parts, "content.xml": Buffer.from(content) }))).cells).toEqual([["1", "2"]]);
});

it("makes no cells for a link that spans the sheet", async () => {
  const parts = unzipSync(
    workbook({
      S: [
        ["a", "b"],
        [1, 2],
      ],
    }),
  );
  const links = '$&<hyperlinks><hyperlink ref="C1:XFD1048576" location="A1"/></hyperlinks>';
  const sheet = Buffer.from(parts["xl/worksheets/sheet1.xml"] as Uint8Array)
    .toString()
    .replace("</sheetData>", links);
  expect((await read(zipSync({ ...parts, "xl/worksheets/sheet1.xml": Buffer.from(sheet) }))).cells).toEqual([
    ["1", "2"],
  ]);
});

it("refuses an .ods whose repeated cells are too many", async () => {
  const parts = unzipSync(workbook({ S: [["a"], [1]] }, "ods"));
  const content = Buffer.from(parts["content.xml"] as Uint8Array)
    .toString()
    .replace(/<table:table-row\b/g, '$& table:number-rows-repeated="900000"')
    .replace(/<table:table-cell\b/g, '$& table:number-columns-repeated="1000"');
  await expect(read(zipSync({ ...parts, "content.xml": Buffer.from(content) }))).rejects.toThrow("million cells");
});

it("gives a table or an error of ours for a damaged sheet", () => {
  const parts = unzipSync(
    workbook({
      S: [
        ["a", "b"],
        [1, 2],
      ],
    }),
  );
  const sheet = parts["xl/worksheets/sheet1.xml"] as Uint8Array;
  return fc.assert(
    fc.asyncProperty(fc.nat(sheet.length - 1), fc.nat(127), fc.nat(60), async (index, byte, cut) => {
      const zip = zipSync({
        ...parts,
        "xl/worksheets/sheet1.xml": sheet.with(index, byte).subarray(0, sheet.length - cut),
      });
      const outcome = await read(zip).catch((error) => error);
      expect(outcome instanceof WattomataError || Array.isArray(outcome.cells)).toBe(true);
    }),
    { numRuns: 6 },
  );
});

it("says that an events workbook has further sheets", async () => {
  const rows = [
    ["start_s", "end_s", "call"],
    [1, 2, "send()"],
  ];
  const observer = keepingWarnings();
  const { runs } = await readEventRegions(
    scratchFile("events.xlsx", workbook({ first: rows, second: rows })),
    observer,
  );
  expect(runs[0].regions).toMatchObject([{ activity: "send", start_s: 1, end_s: 2 }]);
  expect(observer.warnings).toMatchObject([
    { code: "several-sheets", nextStep: expect.not.stringContaining("--sheet") },
  ]);
});
