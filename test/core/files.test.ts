import { readdirSync, readFileSync, readlinkSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { checkFormatVersion } from "../../src/core/errors.js";
import { writeFiles } from "../../src/core/output.js";
import { refuseOverwriting } from "../../src/core/overwrite.js";
import { codePageWarning, decodeText, readText } from "../../src/core/text.js";
import { runProgram } from "../support/command.js";
import { scratchFile, scratchFolder } from "../support/scratch.js";
import { itWith } from "../support/tools.js";

const TEXT = "time,current (µA)\n1,2\n";

describe("text", () => {
  it.each([
    ["UTF-8 with a mark", Buffer.from(`\uFEFF${TEXT}`)],
    ["UTF-16LE with a mark", Buffer.from(`\uFEFF${TEXT}`, "utf16le")],
    ["UTF-16BE without a mark", Buffer.from(TEXT, "utf16le").swap16()],
    ["Windows-1252 with CRLF", Buffer.from(TEXT.replaceAll("\n", "\r\n"), "latin1")],
    ["CR alone", Buffer.from(TEXT.replaceAll("\n", "\r"))],
  ])("decodes %s", (_, bytes) => expect(decodeText(bytes, "a.csv")).toBe(TEXT));

  it("keeps UTF-8 in the lines around one with noise", () => {
    const bytes = Buffer.concat([Buffer.from("µs\n"), Buffer.from([0xff, 0x0a]), Buffer.from("µA\n")]);
    expect(decodeText(bytes, "a.log")).toBe("µs\nÿ\nµA\n");
  });

  it.each([
    ["Windows-1251", "f0e5e6e8ec"],
    ["a short word in Windows-1251", "d2eeea"],
    ["GBK", "b5e7c1f7"],
    ["Shift JIS", "8382815b8368"],
  ])("notices %s", (_, hex) => {
    const text = decodeText(Buffer.from(`780a${hex}2c790a`, "hex"), "a.csv");
    expect(codePageWarning(text, "a.csv")).toMatchObject({ code: "code-page", place: { line: 2 } });
  });

  it("takes Western words and UTF-8 in any script for what they are", () => {
    expect(codePageWarning("Größe,µA,été,°C,jäääär,þýðing,à,режим,模式,±½°,······,»»»", "a.csv")).toBeUndefined();
  });

  it("names a spreadsheet as the cause", () => {
    expect(() => decodeText(Buffer.from("PK\x03\x04\0\0rest"), "a.xlsx")).toThrow(/a\.xlsx: .*spreadsheet/);
  });

  it("unpacks gzip, and notices when it is cut off", async () => {
    const packed = gzipSync(TEXT.repeat(50));
    expect(await readText(scratchFile("a.gz", packed))).toBe(TEXT.repeat(50));
    await expect(readText(scratchFile("a.gz", packed.subarray(0, -9)))).rejects.toThrow(/gzip data is damaged/);
  });

  itWith("xz")("unpacks xz, and notices when it is cut off", async () => {
    const file = scratchFile("a", TEXT.repeat(50));
    await runProgram("xz", [file]);
    expect(await readText(`${file}.xz`)).toBe(TEXT.repeat(50));
    await expect(readText(scratchFile("b.xz", readFileSync(`${file}.xz`).subarray(0, -30)))).rejects.toThrow(
      /xz data is damaged/,
    );
  });

  it("stops unpacking at the limit", async () => {
    await expect(readText(scratchFile("a.gz", gzipSync("x".repeat(5e6))), 1e6)).rejects.toThrow(/limit of 1.00 MB/);
  });

  it("explains a missing file", () => expect(readText("no-such.csv")).rejects.toThrow(/no-such\.csv: no such file/));
});

it("keeps the old files when one of several cannot be written", async () => {
  const folder = scratchFolder({ "a.txt": "old" });
  const failing = function* () {
    yield "half";
    throw new Error("broken");
  };
  const files = [
    [join(folder, "a.txt"), "new"],
    [join(folder, "b.txt"), failing()],
  ] as const;
  await expect(writeFiles(files)).rejects.toThrow("broken");
  expect(readdirSync(folder)).toEqual(["a.txt"]);
  expect(readFileSync(join(folder, "a.txt"), "utf8")).toBe("old");
});

it("writes through a link, and keeps the link", async () => {
  const folder = scratchFolder({ "runs/7.json": "old" });
  const [link, target] = [join(folder, "latest.json"), join(folder, "runs", "7.json")];
  symlinkSync(target, link);
  await writeFiles([[link, "new"]]);
  expect([readlinkSync(link), readFileSync(target, "utf8")]).toEqual([target, "new"]);
});

it("refuses an output that is an input under another name", () => {
  const folder = scratchFolder({ "runs/data.csv": "1" });
  symlinkSync(join(folder, "runs"), join(folder, "latest"));
  const input = join(folder, "runs", "data.csv");
  expect(() => refuseOverwriting([input], [join(folder, "latest", "data.csv")])).toThrow("would be overwritten");
  expect(() => refuseOverwriting([input], [join(folder, "latest", "other.csv")])).not.toThrow();
});

it("names the file that stands where a folder is needed", async () => {
  const file = join(scratchFolder({ taken: "" }), "taken");
  await expect(writeFiles([[join(file, "a.txt"), ""]])).rejects.toThrow(
    `${file}: a file stands where a folder is needed`,
  );
});

it("refuses a newer format by name", () => {
  expect(() => checkFormatVersion("model", 2, 1, "m.json")).toThrow(/m\.json: the model has format version 2/);
});
