import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { UsageError, WattomataError } from "../../../src/core/errors.js";
import { silent } from "../../../src/core/observer.js";
import { packagePath } from "../../../src/core/package-path.js";
import { formatObservations } from "../../../src/model/dataset/observations-file.js";
import { readDataset } from "../../../src/model/dataset/read/inputs.js";
import { contentOfLog } from "../../../src/model/dataset/read/log.js";
import { summariseDataset } from "../../../src/model/dataset/summary.js";
import { unitInName } from "../../../src/model/dataset/unit-names.js";
import { scratchFile } from "../../support/scratch.js";
import { measurementFolder } from "../radio.js";

const LOG = `boot
12:00:01 [::] SPI write | bytes=32   mode=dma | latency_us=41.5 energy_uJ=0.5
[::] SPI write | bytes=64 mode=irq retries=2 | latency_us=80 energy_uJ=1
[::] SPI write | bytes=16 mode=irq | latency_us=20
\x1b[32m[::] idle | | power_mW=3\x1b[0m
`;
const TABLE = "bytes,mode,latency_us\n32,dma,41.5\n64,irq,80\n";

const read = (name, content, options = {}) => readDataset([scratchFile(name, content)], options);
const first = async (...args) => (await read(...args)).subjects[0].attributes[0];
const codes = ({ warnings }) => warnings.map(({ code }) => code);

describe("logs", () => {
  it("gives each name its attributes, with unset parameters and units", async () => {
    const { subjects, parameterUnits } = await read("a.log", LOG);
    expect(subjects.map(({ name }) => name)).toEqual(["SPI write", "idle"]);
    expect(subjects[0].attributes[0]).toEqual({
      name: "latency_us",
      unit: "µs",
      parameters: ["bytes", "mode", "retries"],
      rows: [
        [32, "dma", undefined],
        [64, "irq", 2],
        [16, "irq", undefined],
      ],
      values: [41.5, 80, 20],
    });
    expect(subjects[0].attributes[1].values).toEqual([0.5, 1]);
    expect(parameterUnits.size).toBe(0);
  });

  it("passes over IPv6 addresses, and leaves out versions among the values", async () => {
    const dataset = await read("a.log", "listening on [::]:80\n[::] a | x=1 | y=2 version=1.2.3\n");
    expect(dataset.subjects[0].attributes.map(({ name }) => name)).toEqual(["y"]);
    expect(codes(dataset)).toEqual(["text-attribute"]);
  });

  it("keeps hexadecimal numbers as text, and warns where a parameter has many", async () => {
    const log = (count) => [1, 2, 4, 8, 10].slice(0, count).map((n) => `[::] a | n=0x${n} | y=${n} crc=0xFF\n`);
    expect((await first("a.log", log(2).join(""))).rows).toEqual([["0x1"], ["0x2"]]);
    expect(codes(await read("a.log", log(4).join("")))).toEqual(["text-attribute"]);
    expect(codes(await read("a.log", log(5).join(""), { categorical: ["n"] }))).toEqual(["text-attribute"]);
    expect(codes(await read("a.log", log(5).join("")))).toEqual(["text-attribute", "numbers-as-text"]);
    expect(
      codes(
        await read(
          "a.log",
          log(5)
            .join("")
            .replace(/0x(\d+)/g, "$1kHz"),
        ),
      ),
    ).toContain("numbers-as-text");
  });

  it("warns of names in another code page, but not of noise between the observations", async () => {
    const log = (text) => Buffer.from(text.replace("*", "\xf0\xe5\xe6\xe8\xec"), "latin1");
    const { warnings } = await read("a.log", log("boot\n[::] a | *=1 | y=1\n"));
    expect(warnings).toMatchObject([{ code: "code-page", place: { line: 2 } }]);
    expect(codes(await read("a.log", log("*\n[::] a | x=1 | y=1\n")))).toEqual([]);
  });

  it("warns of a last number that looks cut off, in tables too", async () => {
    const rows = [1, 2, 3, 4, 5, 6, 7].map((x) => [x, (100.5 * x).toFixed(2)]);
    const [log, table] = [rows.map(([x, y]) => `[::] a | x=${x} | y=${y}`).join("\n"), `x,y\n${rows.join("\n")}`];
    for (const [name, text] of [
      ["a.log", log],
      ["a.csv", table],
    ]) {
      expect(codes(await read(name, text, { observe: ["y"] }))).toEqual([]);
      expect(codes(await read(name, text.slice(0, -4), { observe: ["y"] }))).toEqual(["cut-off"]);
    }
  });

  it.each([
    ["a last number without its zeros", "x,y\n1,12.34\n2,15.61\n3,18.92\n4,21.07\n5,24.44\n6,27.31\n7,33.9"],
    ["the same with decimal commas", "x;y\n1;12,34\n2;15,61\n3;18,92\n4;21,07\n5;24,44\n6;27,31\n7;33,9"],
    ["numbers that fall below 100", "x,y\n1,980\n2,640\n3,420\n4,300\n5,210\n6,110\n7,85"],
    ["a round number among three decimals", "x,y\n1,152.871\n2,200\n3,251.119\n"],
    ["modulations", "x,y\n2FSK,1\n4FSK,2\n8PSK,3\n16QAM,4\n64QAM,5\n"],
  ])("does not warn of %s", async (_, text) =>
    expect(codes(await read("a.csv", text, { observe: ["y"] }))).toEqual([]),
  );

  it("reads null as unset, as a model file does", async () => {
    const rows = [[undefined], ["uart"]];
    expect((await first("a.log", "[::] a | sink=null | y=1\n[::] a | sink=uart | y=2\n")).rows).toEqual(rows);
    expect((await first("a.csv", "sink,y\nnull,1\nuart,2\n", { observe: ["y"] })).rows).toEqual(rows);
  });

  it("warns of one parameter in two spellings, but not of two that are set together", async () => {
    expect(codes(await read("a.log", "[::] a | len=1 | y=1\n[::] a | Len=2 | y=2\n"))).toEqual(["similar-names"]);
    expect(codes(await read("a.log", "[::] a | n=1 N=2 | y=1\n"))).toEqual([]);
  });

  it("reads gzip and xz", async () => {
    expect((await first("a.log.gz", gzipSync(LOG))).values).toEqual([41.5, 80, 20]);
    const { subjects } = await readDataset([packagePath("test", "model", "dataset", "fixtures", "spi.log.xz")]);
    expect(subjects[0].attributes[0].values).toEqual([41.5, 80]);
  });

  it.each([
    ["[::] a | x=1", /a.log:6: this line does not have/],
    ["[::] a | x | y=1", /a.log:6: "x" is not of the form/],
    ["[::] a | x=1 x=2 | y=1", /a.log:6: x is given twice/],
    ["[::] a | x=1 | y=1,5", /a.log:6: y=1,5 is not a number/],
    ["[::] a | x=1 | latency_us=slow", /a.log:6: latency_us=slow is not a number/],
  ])("reports %s with its line", (line, message) => expect(read("a.log", LOG + line)).rejects.toThrow(message));

  it("leaves out an attribute that is always a word", async () => {
    const dataset = await read("a.log", "[::] a | x=1 | y=2 status=ok\n");
    expect(dataset.subjects[0].attributes.map(({ name }) => name)).toEqual(["y"]);
    expect(codes(dataset)).toEqual(["text-attribute"]);
  });

  it("survives cuts and changed characters", () => {
    fc.assert(
      fc.property(fc.nat(LOG.length), fc.nat(LOG.length), fc.constantFrom(..."|= \n[x1"), (end, index, character) => {
        try {
          const { frames } = contentOfLog(
            (LOG.slice(0, index) + character + LOG.slice(index + 1)).slice(0, end),
            "f",
            silent,
          );
          const values = frames.flatMap(({ attributes }) => [...attributes.values()].flat());
          expect(values.every((value) => value === undefined || Number.isFinite(value))).toBe(true);
        } catch (error) {
          if (!(error instanceof WattomataError)) throw error;
        }
      }),
    );
  });
});

describe("tables", () => {
  const observe = ["latency_us"];

  it.each([
    ["t.csv", TABLE],
    ["t.tsv", TABLE.replaceAll(",", "\t")],
    ["t.csv.gz", gzipSync(TABLE)],
    ["t.csv", Buffer.from(`\uFEFF${TABLE.replaceAll(",", ";").replace(".", ",").replaceAll("\n", "\r\n")}`, "utf16le")],
    ["t.jsonl", '{"bytes":32,"mode":"dma","latency_us":41.5}\n\n{"mode":"irq","bytes":64,"latency_us":80}\n'],
    ["t.json", '[\n{"bytes":32,"mode":"dma","latency_us":41.5},\n{"mode":"irq","bytes":64,"latency_us":80}]'],
    ["t.csv", ",bytes,mode,latency_us\n0,32,dma,41.5\n1,64,irq,80\n"],
  ])("reads %s", async (name, content) => {
    const { subjects } = await read(name, content, { observe });
    expect(subjects).toMatchObject([
      {
        name: "t",
        attributes: [
          {
            rows: [
              [32, "dma"],
              [64, "irq"],
            ],
            values: [41.5, 80],
          },
        ],
      },
    ]);
  });

  it("warns of points that may mark thousands", async () => {
    const codesOf = async (second) =>
      codes(await read("a.csv", `n;y\n512;1\n${second};2\n2.048;3\n`, { observe: ["y"] }));
    expect([await codesOf("1.024"), await codesOf("1.5")]).toEqual([["maybe-thousands"], []]);
  });

  it("joins tables whose columns differ", async () => {
    const files = [scratchFile("a.csv", TABLE), scratchFile("b.csv", "latency_us,bytes\n5,4\n")];
    const { subjects } = await readDataset(files, { observe });
    expect(subjects[0].attributes[0].rows.at(-1)).toEqual([4, undefined]);
  });

  it("reads None as unset among numbers, and as a category among words", async () => {
    const { rows } = await first("t.csv", "n,parity,y\nNone,None,1\n2,even,2\n", { observe: ["y"] });
    expect(rows[0]).toEqual([undefined, "None"]);
  });

  it("asks which columns were measured", async () => {
    await expect(read("t.csv", TABLE)).rejects.toThrow(/--observe "latency_us".*bytes, mode, latency_us/);
    await expect(read("t.csv", TABLE, { observe: ["latency"] })).rejects.toThrow(UsageError);
  });

  it.each([
    ["t.csv", `${TABLE}8,dma,4 us\n`, /t.csv:4: "4 us" in the column latency_us/],
    ["t.csv", "a,a,latency_us\n1,2,3\n", /two columns/],
    ["t.jsonl", '{"latency_us":1}\n{"latency_us":\n', /t.jsonl:2/],
  ])("refuses a bad %s", (name, content, message) => expect(read(name, content, { observe })).rejects.toThrow(message));

  it.each([
    ["8,dma,", "empty-cells"],
    ["1O,dma,3", "mixed-parameter"],
    ["8,DMA,3", "similar-values"],
  ])("warns of %s", async (row, code) => {
    const { warnings } = await read("t.csv", TABLE + row, { observe });
    expect(warnings).toMatchObject([{ code, place: { line: 4 } }]);
  });

  it("warns of a measured column among the parameters", async () => {
    const text = `n,current_mA,y\n${Array.from({ length: 20 }, (_, row) => `${row % 4},${row}.1,${row}`).join("\n")}`;
    expect(codes(await read("t.csv", text, { observe: ["y"] }))).toEqual(["looks-measured"]);
    expect(codes(await read("t.csv", text, { observe: ["y"], parameter: ["n"] }))).toEqual([]);
  });
});

describe("data options", () => {
  it.each([
    ["bytes=32", [41.5]],
    ["bytes != 32", [80, 20]],
    ["bytes<32", [20]],
    ["bytes<=32", [41.5, 20]],
    ["bytes>32", [80]],
    ["bytes>=32", [41.5, 80]],
    ["bytes in 16,64", [80, 20]],
    ["mode not in irq,poll", [41.5]],
    ["retries=", [41.5, 20]],
    ["latency_us<50", [41.5, 20]],
  ])("filters by %s, and keeps a subject that lacks the column", async (condition, values) => {
    const { subjects } = await read("a.log", LOG, { filter: [condition] });
    expect(subjects.map(({ attributes }) => attributes[0].values)).toEqual([values, [3]]);
  });

  it("refuses a filter that nothing passes, or that is misspelled", async () => {
    await expect(read("a.log", LOG, { filter: ["mode=DMA"] })).rejects.toThrow(/no observation passes/);
    await expect(read("a.log", LOG, { filter: ["byte>1"] })).rejects.toThrow(/Did you mean "bytes"/);
  });

  it("keeps and drops names, attributes and parameters", async () => {
    const { subjects } = await read("a.log", LOG, { observe: ["energy_uJ"], ignore: ["mode,retries"] });
    expect(subjects).toMatchObject([{ attributes: [{ name: "energy_uJ", parameters: ["bytes"] }] }]);
    expect((await first("a.log", LOG, { name: ["idle"] })).name).toBe("power_mW");
  });

  it("derives an attribute, and says where it cannot", async () => {
    const dataset = await read("a.log", LOG, { derive: ["per_byte_nJ = 1000 * energy_uJ / bytes"] });
    expect(dataset.subjects[0].attributes[2]).toMatchObject({ unit: "nJ", values: [15.625, 15.625] });
    expect(dataset.warnings).toMatchObject([{ code: "not-derived", place: { line: 4 } }]);
  });

  it("adds totals in their own unit, and refuses to add time to energy", async () => {
    const { subjects } = await read("t.csv", "n,a_uJ,b_mJ\n1,500,2\n", { total: ["sum_mJ=a_uJ,b_mJ"] });
    expect(subjects[0].attributes[2].values[0]).toBeCloseTo(2.5, 12);
    await expect(read("a.log", LOG, { total: ["sum"] })).rejects.toThrow(/differ in their units/);
  });

  it("groups a table's rows, and takes given units", async () => {
    const options = { observe: ["latency_us"], groupBy: "mode", column: ["bytes=B", "latency_us=ns"] };
    const { subjects, parameterUnits } = await read("t.csv", TABLE, options);
    expect(subjects.map(({ name, attributes }) => [name, attributes[0].unit])).toEqual([
      ["dma", "ns"],
      ["irq", "ns"],
    ]);
    expect(parameterUnits.get("bytes")).toBe("B");
  });
});

describe("measurements", () => {
  it("joins several, and keeps their automaton and their mark as simulated", async () => {
    const folders = [await measurementFolder(), await measurementFolder()];
    const dataset = await readDataset(folders);
    expect(dataset).toMatchObject({ simulated: true, measurements: folders, automaton: { name: "radio" } });
    expect(
      summariseDataset(dataset).subjects.map(({ name, observations, attributes, parameters }) => [
        name,
        observations,
        attributes.map((a) => a.name),
        parameters.map((p) => p.name),
      ]),
    ).toEqual([
      ["sleep", 60, ["power_W"], ["rate"]],
      ["send", 120, ["duration_s", "energy_J"], ["length", "rate", "source_state"]],
      ["setRate", 12, ["duration_s", "energy_J"], ["rate", "source_state"]],
      ["sleep", 12, ["duration_s", "energy_J"], ["rate", "source_state"]],
    ]);
  });

  it("finds which arguments set parameters when there is no automaton", async () => {
    const { subjects } = await read("s.csv", readFileSync(join(await measurementFolder(), "segments.csv")), {
      observe: ["energy_J"],
      name: ["setRate"],
    });
    expect(subjects[0].attributes[0].parameters).toEqual(["rate", "source_state"]);
  });
});

describe("files of observations", () => {
  it("hold a data set whole", async () => {
    const dataset = await read("a.log", LOG, { column: ["bytes=B"] });
    const again = await read("o.json.gz", formatObservations(dataset));
    expect([again.subjects, again.parameterUnits]).toEqual([dataset.subjects, dataset.parameterUnits]);
  });

  it("open from version 1, and not from a later one", async () => {
    const { subjects } = await readDataset([
      packagePath("test", "model", "dataset", "fixtures", "observations-v1.json.gz"),
    ]);
    expect(subjects[0].attributes[0]).toMatchObject({
      unit: "µs",
      rows: [
        [32, "dma"],
        [64, "irq"],
      ],
      values: [41.5, 80],
    });
    await expect(read("o.json", '{"format":"wattomata-observations","formatVersion":2}')).rejects.toThrow(/version 2/);
  });
});

it.each([
  ["latency_us", "latency", "µs"],
  ["energy_total_uJ_mean", "energy_total_mean", "µJ"],
  ["Current (mA)", "Current", "mA"],
  ["time [s]", "time", "s"],
  ["clock_mhz", "clock", "MHz"],
  ["power_mw", "power", "mW"],
  ["tx_dbm", "tx", "dBm"],
  ["payload_bytes", "payload", "B"],
  ["latency_min", "latency_min", undefined],
  ["packets_per_s", "packets_per_s", undefined],
  ["plan_a", "plan_a", undefined],
  ["s", "s", undefined],
])("reads the unit in %s", (name, label, unit) => expect(unitInName(name)).toEqual({ label, unit }));
