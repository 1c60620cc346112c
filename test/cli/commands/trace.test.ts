import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { succeed, wattomata } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";

const files = { "a.csv": "time_ms,current_mA,__proto__\n0,1,0\n1,2,1\n2,3,1\n3,6,0\n" };

it("summarises a span as JSON, and says why there is no energy without a voltage", async () => {
  const folder = scratchFolder(files);
  const { out } = await succeed(["trace", "info", "a.csv", "--voltage", "2V", "--from", "1ms", "--json"], folder);
  expect(JSON.parse(out)).toMatchObject({ samples: 3, energy_J: expect.closeTo(22e-6, 12), gaps: [] });
  expect(out).toMatch(/"__proto__": {\s+"rising": 0,\s+"falling": 1/);
  const bare = await succeed(["trace", "info", "a.csv"], folder);
  expect(bare.out).toMatch(/Charge +12.000 µC/);
  expect(bare.out).not.toMatch(/Energy|Power/);
  expect(bare.err).toContain("--voltage");
});

it("warns of a reversed shunt, and not once the sign is turned", async () => {
  const folder = scratchFolder({ "b.csv": "time_ms,current_mA\n0,-1\n1,-3\n" });
  const info = (...flags) => succeed(["trace", "info", "b.csv", "--voltage", "2V", "--json", ...flags], folder);
  expect((await info()).err).toContain("its energy is negative");
  const { out, err } = await info("--column", "current_mA=-mA");
  expect([JSON.parse(out).energy_J, err]).toEqual([expect.closeTo(8e-6, 12), ""]);
});

it("prints windows as CSV", async () => {
  const { out } = await succeed(["trace", "window", "a.csv", "--width", "3ms", "--step", "1ms"], scratchFolder(files));
  expect(out).toBe(
    "start_s,end_s,mean_current_A,min_current_A,max_current_A,charge_C,gap_s\n0,0.003,0.002,0.001,0.003,0.000006,0\n0.001,0.004,0.00366666667,0.002,0.006,0.000011,0\n",
  );
});

it("exports by the ending, and leaves nothing after a failure", async () => {
  const folder = scratchFolder(files);
  await succeed(["trace", "export", "a.csv", "--to", "2ms", "-o", "b.csv.gz"], folder);
  expect((await succeed(["trace", "export", "b.csv.gz"], folder)).out).toBe(
    "time_s,current_A,__proto__\n0,0.001,0\n0.001,0.002,1\n",
  );
  expect(await wattomata(["trace", "export", "a.csv", "--from", "1s", "-o", "c.csv.gz"], folder)).toMatchObject({
    status: 1,
    err: expect.stringContaining("no samples"),
  });
  expect(readdirSync(folder)).toEqual(["a.csv", "b.csv.gz"]);
});

it.each([
  ["info a.csv --column Value=furlong", "not a unit"],
  ["info a.csv --from 2s --to 1s", "before --to"],
  ["window a.csv --width 1ms -o a.csv", "overwritten"],
  ["export a.csv -o b.xlsx", "--format"],
])("exits with 2 for trace %s", async (args, cause) => {
  expect(await wattomata(["trace", ...args.split(" ")], scratchFolder(files))).toMatchObject({
    status: 2,
    err: expect.stringContaining(cause),
  });
});

it("takes a shunt as resistors are labelled, and a digital channel from a condition", async () => {
  const folder = scratchFolder({ "s.csv": "Time (s),CH1 (V),CH2 (V)\n0,4.7,0.1\n1,9.4,3.2\n" });
  const info = (...flags) =>
    wattomata(["trace", "info", "s.csv", "--json", "--digital", "M=CH2 >= 1.6", ...flags], folder);
  expect(JSON.parse((await info("--shunt", "4k7")).out)).toMatchObject({
    charge_C: expect.closeTo(0.003, 12),
    digital: { M: { high_s: 1 } },
  });
  expect(JSON.parse((await info("--shunt", "470mohm")).out).charge_C).toBeCloseTo(30, 9);
  expect((await info("--shunt", "1R", "--current", "CH1")).status).toBe(2);
});

it("does not write over a file that is read beside the input", async () => {
  const voltage = "Timestamp,Value\n0,3\n1,3\n";
  const folder = scratchFolder({
    "Main current - Arc.csv": "Timestamp,Value\n0,1\n1,2\n",
    "Main voltage - Arc.csv": voltage,
  });
  const { err } = await wattomata(
    ["trace", "export", "Main current - Arc.csv", "-o", "Main voltage - Arc.csv"],
    folder,
  );
  expect(err).toContain("would be overwritten");
  const profile = await wattomata(
    ["profile", "Main current - Arc.csv", "--perfetto", "Main voltage - Arc.csv"],
    folder,
  );
  expect(profile.err).toContain("would be overwritten");
  expect(readFileSync(`${folder}/Main voltage - Arc.csv`, "utf8")).toBe(voltage);
});
