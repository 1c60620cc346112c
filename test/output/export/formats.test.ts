import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { describe, expect, it } from "vitest";
import { silent } from "../../../src/core/observer.js";
import { packagePath } from "../../../src/core/package-path.js";
import { parseModel, readModel } from "../../../src/model/file/read.js";
import { predictAttribute } from "../../../src/model/predict.js";
import { displayText } from "../../../src/model/print/text.js";
import { FORMATS } from "../../../src/output/export/formats.js";
import { formulaLines } from "../../../src/output/export/lines.js";
import { markdownText } from "../../../src/output/markdown-text.js";
import { distinctNames, plainName } from "../../../src/output/names.js";
import { runProgram, succeed, wattomata } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";
import { itWith } from "../../support/tools.js";
import { writeMeasurement } from "../report/measurement.js";
import { fitTable, HOSTILE, hostileModel } from "../report/models.js";

async function exported(model, format: string): Promise<Map<string, string>> {
  const files = await (await FORMATS[format].load()).export(model, {}, silent);
  return new Map(files.map(({ name, content }) => [name, content]));
}

const only = async (model, format: string) => [...(await exported(model, format)).values()][0];
const textOf = (svg: string) =>
  [...svg.matchAll(/<text[^>]*>([^<]*)/g)]
    .map(([, text]) =>
      text
        .replace(/&#(\d+);/g, (_, code) => String.fromCodePoint(code))
        .replaceAll("&lt;", "<")
        .replaceAll("&gt;", ">")
        .replaceAll("&quot;", '"')
        .replaceAll("&amp;", "&"),
    )
    .join("\n")
    .replaceAll("\u00A0", " ");

const SHEET = packagePath("dfa", "demo-radio.dfa");
const sheet = await readModel(SHEET);
const hostile = await readModel(await hostileModel());
const rows = [1, 2, 4, 8, 16].flatMap((length) => [1, 2, 4].map((rate) => [length, rate, 130 + (80 * length) / rate]));
const linear = await readModel(await fitTable(["length", "rate", "time_us"], rows));

describe("graphs", () => {
  it("draw each state's power and each call's cost", async () => {
    const text = textOf((await exported(sheet, "svg")).get("automaton.svg"));
    for (const label of ["SLEEP\n4.50 µW", "RX\n34.0 – 41.0 mW", "wake()\n2.50 µJ, 1.40 ms"])
      expect(text).toContain(label);
  });

  it("say that the data is simulated", async () => {
    const graphs = await exported({ ...sheet, provenance: { ...sheet.provenance, simulated: true } }, "svg");
    for (const svg of graphs.values()) expect(textOf(svg)).toMatch(/simulated data/i);
  });

  it("keep any name as text", async () => {
    const tree = textOf(await only(hostile, "svg"));
    for (const name of Object.values(HOSTILE)) expect(tree).toContain(name);
    const name = 'a"<b>\\N&';
    const dfa = JSON.stringify({ state: { [name]: { power: "1 mW" } }, transition: { go: { dst: name } } });
    expect(textOf(await only(await parseModel(dfa, "x.dfa"), "svg"))).toContain(name);
  });

  it("give a file to each tree of a forest", async () => {
    const forest = await readModel(
      await fitTable(["length", "rate", "time_us"], rows, "--model", "boost", "--trees", "3"),
    );
    expect([...(await exported(forest, "dot")).keys()]).toEqual([1, 2, 3].map((tree) => `table.time.tree-${tree}.dot`));
  });
});

describe("plots", () => {
  it("cover the models and the trace, and say that the data is simulated", async () => {
    const plots = await exported(await readModel(await writeMeasurement(scratchFolder())), "plot-svg");
    const wanted = [
      "trace",
      "alignment",
      "write.repetitions",
      "RX.power.by-rate",
      "RX.power.residuals",
      "RX.power.boxes",
      "RX.power.order",
    ];
    for (const name of wanted) expect(textOf(plots.get(`${name}.svg`))).toContain("Simulated data");
    expect(textOf(plots.get("RX.power.by-rate.svg"))).toMatch(/rate \(kbit\/s\)\npower \(mW\)/);
  });

  itWith("pdftotext")("keep signs such as Ω and ≤ in PDF", async () => {
    const folder = scratchFolder({ "plot.pdf": await only(hostile, "plot-pdf") });
    expect((await runProgram("pdftotext", ["plot.pdf", "-"], folder)).out).toContain("=1+1 Ω≤ against");
  });
});

describe("tables", () => {
  it("hold each observation with its prediction, and a curve for each parameter that matters", async () => {
    const tables = await exported(linear, "csv");
    expect([...tables.keys()].sort()).toEqual(["table.time.by-length.csv", "table.time.by-rate.csv", "table.time.csv"]);
    expect(parse(tables.get("table.time.csv"), { columns: true }).map(({ time_us }) => Number(time_us))).toEqual(
      rows.map((row) => row[2]),
    );
    for (const table of tables.values()) {
      for (const { length, rate, time_us_predicted } of parse(table, { columns: true, cast: true })) {
        expect(time_us_predicted).toBeCloseTo(130 + (80 * length) / rate, 6);
      }
    }
  });

  it("give pgfplots plain column names, and text in braces", async () => {
    const [header, first] = (await only(hostile, "pgf")).split("\n");
    expect(header).toMatch(/^[\w-]+(?: [\w-]+){7}$/);
    expect(first).toContain(String.raw`{\ensuremath{<}b\ensuremath{>}x\ensuremath{<}/b\ensuremath{>}} 1 0 13 `);
  });

  it("do not let a spreadsheet run a name", async () => {
    expect(parse(await only(hostile, "csv"))[0]).toContain(`'${HOSTILE.observed}`);
  });

  it("get names that are safe and distinct on any file system", () => {
    const names = ["../a b", "A-b", "NUL", "µ", "日本"].map(plainName);
    expect(distinctNames(names)).toEqual(["a-b", "A-b-2", "NUL_", "u", "unnamed"]);
  });
});

describe("text for papers", () => {
  it("gives formulas and figures with their units", async () => {
    expect(await only(linear, "latex")).toContain(
      String.raw`130\,\text{\textmu{}s} + \frac{80 \cdot \textit{length}}{\textit{rate}}\,\text{\textmu{}s}`,
    );
    expect(await only(linear, "dataref")).toContain(String.raw`\drefkeys{unit/format default=siunitx}`);
    expect(await only(linear, "dataref")).toContain(String.raw`\drefset[unit=\micro\second]{/table/time/max}{1410}`);
    expect(await only(sheet, "dataref")).toContain(String.raw`\drefset[unit=\micro\joule]{/sleep/energy/value}{0.54}`);
  });

  it("leaves out the bounds that a tighter one implies", async () => {
    const steps = await fitTable(
      ["n", "y"],
      [10, 20, 50, 60].map((y, n) => [n, y]),
      "--model",
      "cart",
    );
    const conditions = (await only(await readModel(steps), "latex")).match(/(?<=if ).*(?=\})/g);
    expect(conditions.map((text) => text.replace(/\\ensuremath|[{}\\]/g, ""))).toEqual([
      "n le 0.5",
      "n le 1.5, n > 0.5",
      "n > 1.5, n le 2.5",
      "n > 2.5",
    ]);
  });

  it("shares a long numerator among lines, with its signs and unit", () => {
    const name = (text: string) => ({ kind: "name", name: text.repeat(8) });
    const sum = (...terms) => ({ kind: "sum", terms: terms.map(([sign, term]) => ({ negative: sign === "-", term })) });
    const numerator = { kind: "brackets", inner: sum(["+", name("a")], ["-", name("b")], ["+", name("c")]) };
    const term = { kind: "unit", unit: "J", inner: { kind: "fraction", numerator, denominator: name("d") } };
    const lines = formulaLines(sum(["-", term]), 25).map((terms) => displayText({ kind: "sum", terms }));
    expect(lines.map((line) => line.replace(/(\w)\1+/g, "$1").replace(/\s/g, ""))).toEqual(["−(a−b)/dJ", "−c/dJ"]);
  });

  it("gives dataref the numbers of a sum of parts", async () => {
    const costs = ["a", "b", "c"].flatMap((mode, index) =>
      ["on", "off"].flatMap((crc) =>
        [1, 2, 4, 8].map((n) => [mode, crc, n, 100 + 3 * n + 60 * index + (crc === "on" ? 25 : 0)]),
      ),
    );
    const text = await only(await readModel(await fitTable(["mode", "crc", "n", "y"], costs)), "dataref");
    expect(text).toMatch(/% .*regression_arg\(1\) \* parameter\(n\)\n.*\n.*leaf\/0\/coefficient\/1\}\{3\}/);
    expect(text).toMatch(/leaf\/\d\/value\}\{-?25\}/);
  });

  it("keeps names as text in Markdown", async () => {
    expect(markdownText("a|b <i> __proto__ tx_power")).toBe(String.raw`a\|b \<i\> \_\_proto\_\_ tx_power`);
    expect(await only(hostile, "markdown")).toMatch(/\n````text\n.*a\|b```c.*\n````\n$/s);
    expect(await only(sheet, "markdown")).toContain("| SLEEP power | 4.50\u00A0µW |\n");
  });

  itWith("pdflatex", "pdftotext")("compiles, whatever the names", async () => {
    const folder = scratchFolder({
      "a.tex": await only(hostile, "latex"),
      "b.tex": await only(sheet, "latex"),
      "paper.tex": String.raw`\documentclass{article}\usepackage{amsmath}\begin{document}\input{a}\input{b}\end{document}`,
    });
    const { status, out } = await runProgram("pdflatex", ["-halt-on-error", "-no-shell-escape", "paper.tex"], folder);
    expect(status, out).toBe(0);
    expect((await runProgram("pdftotext", ["paper.pdf", "-"], folder)).out).toContain("RX power = 33");
    expect(out).not.toContain("Overfull");
  });
});

describe("export", () => {
  it("writes one file to standard output, and several to a folder", async () => {
    const folder = scratchFolder();
    const { out } = await succeed(["export", await hostileModel(), "--format", "dfatool-model"]);
    const [{ attributes }] = (await parseModel(out, "model.json")).subjects;
    const seen = new Map([
      [HOSTILE.number, 3],
      [HOSTILE.category, "constructor"],
      [HOSTILE.other, 1],
    ]);
    expect(predictAttribute(attributes[0], seen).value).toBeCloseTo(80, 6);
    await succeed(["export", SHEET, "--format", "dot", "-o", "graphs"], folder);
    expect(readdirSync(join(folder, "graphs"))).toEqual(expect.arrayContaining(["automaton.dot", "write.energy.dot"]));
  });

  it("refuses wrong calls, and writes nothing then", async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, "radio.dfa"), readFileSync(SHEET));
    const calls = [
      [["--format", "svg"], /Name a folder/],
      [["--format", "svg", "-o", "radio.dfa"], /Name a folder/],
      [["--format", "latex", "-o", "radio.dfa"], /would be overwritten/],
      [["--format", "plot-pdf", "--formula", "-o", "plots"], /belongs to --format csv/],
      [["--format", "word"], /Allowed choices are .*markdown/],
    ] as const;
    for (const [flags, message] of calls) {
      const { status, err } = await wattomata(["export", "radio.dfa", ...flags], folder);
      expect([status, err]).toEqual([2, expect.stringMatching(message)]);
    }
    expect(readdirSync(folder)).toEqual(["radio.dfa"]);
  });
});
