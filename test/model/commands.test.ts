import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { beforeAll, describe, expect, it } from "vitest";
import { range } from "../../src/core/arrays.js";
import { succeed, wattomata } from "../support/command.js";
import { scratchFolder } from "../support/scratch.js";
import { measurementFolder, sendDuration } from "./radio.js";

let folder = "";
let printed = "";

beforeAll(async () => {
  folder = await measurementFolder();
  printed = (await succeed(["fit", ".", "-o", "model.json", "--cross-validate", "kfold:3"], folder)).out;
});

async function evaluate(table, ...flags) {
  writeFileSync(join(folder, "asked.csv"), table);
  const { out, err } = await succeed(["eval", "model.json", "asked.csv", ...flags], folder);
  return { rows: parse(out, { columns: true }), err };
}

describe("fit", () => {
  it("prints formulas with units, and the errors side by side", () => {
    expect(printed).toMatch(/duration = 1[23]\d(\.\d+)? µs \+ \(7[23]\.\d+ \+ [78]\.\d+·length\) \/ rate ms/);
    expect(printed).toMatch(/matters: .*source_state/);
    expect(printed).toMatch(/noise floor +model +static/);
    expect(printed).toContain("simulated");
  });

  it("gives the same file again, and JSON on request", async () => {
    const { out } = await succeed(
      ["fit", ".", "-o", "again.json", "--cross-validate", "kfold:3", "--json", "--jobs", "1"],
      folder,
    );
    expect(readFileSync(join(folder, "again.json"), "utf8")).toBe(readFileSync(join(folder, "model.json"), "utf8"));
    expect(JSON.parse(out).subjects[0].attributes[0]).toMatchObject({
      name: "power_W",
      unit: "W",
      verdict: { grade: "constant" },
    });
  });

  it("fits a profile's folder", async () => {
    const rows = range(20_000).map(
      (index) => `${index / 10_000},${index % 1000 >= 500 && index % 1000 < 550 ? 0.01 : 1e-5}`,
    );
    const cwd = scratchFolder({ "t.csv": `time_s,current_A\n${rows.join("\n")}\n` });
    await succeed(["profile", "t.csv", "--voltage", "3V", "-o", "p"], cwd);
    await succeed(["fit", "p", "-o", "m.json"], cwd);
    const { name } = JSON.parse(readFileSync(join(cwd, "m.json"), "utf8"));
    expect(name.activity1.energy_J.modelFunction.value / (3 * 0.01 * 0.005)).toBeCloseTo(1, 2);
    expect(name.baseline.power_W.modelFunction.value / 3e-5).toBeCloseTo(1, 2);
  });

  it("summarises the data", async () => {
    expect((await succeed(["fit", ".", "--info"], folder)).out).toMatch(
      /send \(call\): 60 observations of 30 configurations\n.*\n +length +5 +4, 8, 16, 24, 32/,
    );
  });

  it("summarises a table before its measured columns are named, and suggests them for a fit", async () => {
    const cwd = scratchFolder({ "t.csv": "t_us,x\n1.5,1\n1.6,1\n2.5,2\n2.6,2\n" });
    expect((await succeed(["fit", "t.csv", "--info"], cwd)).out).toMatch(/x +2 +1, 2\n.*attribute.*\n +t_us +4/);
    expect((await wattomata(["fit", "t.csv"], cwd)).err).toContain('--observe "t_us"');
  });

  it.each([
    [["t.csv"], 2, /--observe/],
    [["t.csv", "--observe", "y", "--cross-validate", "kfold:1"], 2, /kfold:10/],
    [["t.csv", "--observe", "y", "--report", "t.csv"], 2, /would be overwritten/],
    [["bad.log"], 1, /bad.log:2/],
  ])("writes nothing for %j", async (args, status, message) => {
    const cwd = scratchFolder({ "t.csv": "x,y\n1,2\n", "bad.log": "[::] a | x=1 | y=1\n[::] a | x=" });
    expect(await wattomata(["fit", ...args, "-o", "m.json"], cwd)).toMatchObject({
      status,
      err: expect.stringMatching(message),
    });
    expect(existsSync(join(cwd, "m.json"))).toBe(false);
  });
});

describe("eval", () => {
  it("predicts the subject that each row names, takes enum names, and passes other columns through", async () => {
    const { rows, err } = await evaluate(
      'name,length,rate,source_state,note\nsend,20,MEDIUM,IDLE,"a,b"\nsleep,,500,,\n',
    );
    expect(rows[0].duration_s_predicted / sendDuration(20, 500)).toBeCloseTo(1, 2);
    expect(+rows[0].duration_s_low).toBeLessThan(+rows[0].duration_s_high);
    expect([rows[0].note, rows[0].power_W_predicted, err]).toEqual(["a,b", "", ""]);
    expect(rows[1].power_W_predicted / 3e-6).toBeCloseTo(1, 2);
  });

  it("gives each subject its columns where the rows name none, and warns of what it must guess", async () => {
    const { rows, err } = await evaluate("lenght,rate\n4,2000\n4,4000\n");
    expect(Object.keys(rows[0])).toContain("send.energy_J_predicted");
    expect(err).toMatch(/asked.csv:2: rate = 2000 lies outside .*250 to 1000.*1 more row/);
    expect(err).toMatch(/Is the column "lenght" meant to be "length"/);
    expect(Object.keys((await evaluate("rate\n250\n", "--name", "setRate")).rows[0])).toContain("energy_J_predicted");
  });

  it("predicts segments beside what was measured", async () => {
    const { rows, err } = await evaluate(readFileSync(join(folder, "segments.csv")));
    const errors = rows.map(
      (row) => (row.kind === "state" ? row.power_W_predicted / row.power_W : row.energy_J_predicted / row.energy_J) - 1,
    );
    expect([Math.max(...errors.map(Math.abs)) < 0.01, err]).toEqual([true, ""]);
  });

  it("gives a typical value an interval that spans what was observed", async () => {
    const [row] = (await evaluate("name,length,rate\nsend,4,\n")).rows;
    expect(row.duration_s_low / sendDuration(4, 1000)).toBeCloseTo(1, 1);
    expect(row.duration_s_high / sendDuration(32, 250)).toBeCloseTo(1, 1);
  });

  it("predicts a log, takes a category in any letter case, and leaves out other names than the model's", async () => {
    const line = (mode, x) => `[::] a | mode=${mode} x=${x} | y=${(mode === "dma" ? 2 : 5) * x}\n`;
    const cwd = scratchFolder({
      "a.log": [1, 2, 3, 4, 5, 6].map((x) => line("dma", x) + line("irq", x)).join(""),
      "b.log": "[::] a | mode=DMA x=2.5 | y=5.1\n[::] b | mode=irq x=1 | y=1\n",
    });
    await succeed(["fit", "a.log", "-o", "m.json"], cwd);
    const { out, err } = await succeed(["eval", "m.json", "b.log"], cwd);
    const [known, other] = parse(out, { columns: true });
    expect([known.y, (+known.y_predicted).toFixed(3), other.y_predicted]).toEqual(["5.1", "5.000", ""]);
    expect(err).toMatch(/^warning: b.log:2: the model has nothing called "b"/);
  });

  it("points to a column that holds the parameter's name and a unit", async () =>
    expect((await evaluate("length,rate (Mbit/s)\n4,1\n")).err).toContain('"rate (Mbit/s)" meant to be "rate"'));

  it("refuses a parameter's two columns only where they differ", async () => {
    expect((await evaluate("rate,length,rate\n250,4,250\n")).rows).toHaveLength(1);
    await expect(evaluate("rate,length,rate\n250,4,250\n250,4,500\n")).rejects.toThrow(/asked.csv:3: two columns/);
  });

  it("warns of two options that were never on together, and of no others", async () => {
    const cwd = scratchFolder({
      "builds.csv": "USB,TLS,LOG,rom\nn,n,n,100\ny,n,n,120\nn,y,n,150\nn,n,y,107\ny,n,y,127\nn,y,y,157\n",
      "asked.csv": "USB,TLS,LOG\ny,n,y\nn,y,y\ny,y,n\n",
    });
    await succeed(["fit", "builds.csv", "--observe", "rom", "-o", "m.json"], cwd);
    const { err } = await succeed(["eval", "m.json", "asked.csv"], cwd);
    expect(err.match(/^warning.*/gm)).toEqual([
      expect.stringMatching(/asked.csv:4: (USB and TLS|TLS and USB) were never on together when rom was measured$/),
    ]);
  });

  it("refuses text where a number belongs", () =>
    expect(evaluate("rate\n250 kbps\n")).rejects.toThrow(/asked.csv:2: "250 kbps"/));
});
