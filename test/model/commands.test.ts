import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { beforeAll, describe, expect, it } from "vitest";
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

  it("summarises the data", async () => {
    expect((await succeed(["fit", ".", "--info"], folder)).out).toMatch(
      /send \(call\): 60 observations of 30 configurations\n.*\n +length +5 +4, 8, 16, 24, 32/,
    );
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

  it("refuses text where a number belongs", () =>
    expect(evaluate("rate\n250 kbps\n")).rejects.toThrow(/asked.csv:2: "250 kbps"/));
});
