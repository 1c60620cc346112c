import fc from "fast-check";
import { zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { evaluateFormula } from "../../../src/core/formula/evaluate.js";
import { parseFormula } from "../../../src/core/formula/parse.js";
import { columns, float32, lines, read, rounded } from "./support.js";

const scope = "t_s,CH1 (V),CH2 (V),CH3 (V)\n0,3.2,3.3,0.1\n1,3.0,3.3,3.1\n2,3.1,3.3,0.2\n";
const digital = (conditions: Record<string, string>) => ({ digital: new Map(Object.entries(conditions)) });

describe("--current", () => {
  it("takes none of an oscilloscope's channels for the supply, unless it is named or chosen as one", async () => {
    const { values, summary, codes } = await read(scope, { current: "(CH2 - CH1) / 10" });
    expect([rounded(values), summary.energy_J, codes]).toEqual([[0.01, 0.03, 0.02], undefined, []]);
    expect((await read(scope, { current: "CH1 / 10", ...columns({ CH2: "V" }) })).volts).toEqual([3.3, 3.3, 3.3]);
    expect((await read(scope, { current: "CH1 / 10", ...columns({ CH1: "mV" }) })).volts).toEqual([]);
    expect((await read("t_s,shunt_mV,vbus_V\n0,20,3\n1,40,3\n", { shunt_ohm: 0.1 })).summary.energy_J).toBeCloseTo(
      1.8,
      12,
    );
  });

  it("gets a column in the unit that its name spells, and else in SI units with a warning", async () => {
    const table = "t_s,drop_mV,Channel 2\n0,20,2\n1,40,2\n";
    expect(await read(table, { current: "drop_mV / 100" })).toMatchObject({ values: [0.2, 0.4], codes: [] });
    expect(await read(table, { current: "drop * 'Channel 2'" })).toMatchObject({
      values: [0.04, 0.08],
      codes: ["assumed-unit"],
    });
  });

  it("keeps a gap and an overflow of one input", async () => {
    const { times, clipped } = await read("t_s,a,b\n0,3,2\n1,nan,2\n2,9.9e37,9.9e37\n", { current: "max(a - b, 0)" });
    expect([times, clipped]).toEqual([
      [0, 2],
      [0, 1],
    ]);
  });

  it("agrees with the general evaluator", () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.constantFrom(..."+-*<>", "%", ">=", "and"), { minLength: 3, maxLength: 3 }),
        async ([p, q, r]) => {
          const current = `(a ${p} b) ${q} 2 ${r} abs(b) / a`;
          const expected = [-3, 5].map((b) =>
            evaluateFormula(parseFormula(current), { name: (name) => (name === "a" ? 4 : b) }),
          );
          expect((await read("t_s,a,b\n0,4,-3\n1,4,5\n", { current })).values).toEqual(expected);
        },
      ),
      { numRuns: 40 },
    ));

  it.each([
    [scope, "CH4 / 2", "there is no such column"],
    [scope, "2 / 47", "names no column"],
    ["Second,Volt,Volt\n0,2,3\n1,2,3\n", "Volt / 2", "as in '2' or '3'"],
  ])("names what is wrong with a formula (%#)", (table, current, cause) =>
    expect(read(table, { current })).rejects.toThrow(cause),
  );
});

describe("--shunt and --digital", () => {
  it("do not choose between several voltages, but pass over a marker's", async () => {
    await expect(read(scope, { shunt_ohm: 47 })).rejects.toThrow('--current "(CH2 - CH1) / 47"');
    const { values, digital: levels } = await read(scope, {
      shunt_ohm: 10,
      ...columns({ CH2: "ignore" }),
      ...digital({ M: "CH3 > 1.6" }),
    });
    expect([rounded(values), levels]).toEqual([
      [0.32, 0.3, 0.31],
      [0, 1, 0],
    ]);
  });

  it("say that a column without a unit is read as volts", async () => {
    expect(await read("t_s,adc\n0,2\n1,4\n", { shunt_ohm: 2 })).toMatchObject({
      values: [1, 2],
      codes: ["assumed-unit"],
    });
  });

  it("add a channel to a format without columns, which has no use for a shunt", async () => {
    const frames = Buffer.concat([1, 900].flatMap((microamperes) => [float32(microamperes), Buffer.of(0x55, 0x56)]));
    const ppk2 = zipSync({ "metadata.json": Buffer.from('{"samplesPerSecond":10}'), "session.raw": frames });
    const result = await read(ppk2, { shunt_ohm: 1, ...digital({ awake: "current > 1e-4 and D0" }) });
    expect([result.digital, result.codes]).toEqual([[1, 257], ["option-unused"]]);
    await expect(read(ppk2, digital({ D0: "current > 0" }))).rejects.toThrow('"D0" already');
  });
});

describe("a hint", () => {
  it.each([
    ["time,V1,I1\n0,3.7,0.1\n1,3.7,0.2\n", "Pass --column time=s --column I1=A --column V1=V, with"],
    ["t_s,voltage,power\n0,3.7,0.1\n1,3.7,0.2\n", "Pass --column power=W --column voltage=V, with"],
    ["t_s,current\n0,5\n1,6300\n", "--column current=UNIT"],
    ["0,3.31,0.1\n1,3.30,0.2\n", "--column 1=s --column 3=A"],
    ["t_s,x,y\n0,0.3,0.1\n1,0.5,0.2\n", "--column NAME=UNIT"],
    ["x,y\n3,0.1\n2,0.2\n", "Pass --rate"],
  ])("proposes only what can be right (%#)", (table, hint) => expect(read(table)).rejects.toThrow(hint));
});

describe("an implausible size", () => {
  it.each([
    ["t_s,current_A\n0,5\n1,6300\n", {}, "a mean current of 3.2 kA"],
    ["t_s,current_nA\n0,0.002\n1,0.004\n", {}, "a mean current of 3.0 pA"],
    ["t_s,i_mA,u_V\n0,5,3300\n1,6,3300\n", {}, "a mean voltage of 3.3 kV"],
    ["t_s,i_mA\n0,5\n1,6\n", { voltage_V: 3300 }, "a supply of 3.3 kV"],
    ["t_s,i_mA\n0,5\n1,6\n", { voltage_V: 0.0033 }, "a supply of 3.3 mV"],
  ])("gets one warning (%#)", async (table, options, text) => {
    expect((await read(table, options)).warnings).toMatchObject([
      { code: "implausible-trace", message: expect.stringContaining(text) },
    ]);
  });
});

it("warns of a small negative current that a sketch printed as unsigned", async () => {
  const { codes } = await read(`t_s,i_mA\n${lines(500, (row) => `${row},${row % 200 === 90 ? 19999.98 : 0.02}`)}`);
  expect(codes).toEqual(["wrapped-readings"]);
});

describe("--from and --to", () => {
  it("keep the trace's clock, and even samples whole", async () => {
    const table = `t_s,i_A\n${lines(9, (row) => `${row},${row}`)}`;
    expect(await read(table, { from_s: 2.5, to_s: 5 })).toMatchObject({ times: [2, 3, 4], values: [2, 3, 4] });
    await expect(read(table, { from_s: 20 })).rejects.toThrow("runs from 0 s to 9");
  });

  it("cut uneven samples at the bounds", async () => {
    const { summary } = await read("t_s,i_A\n0,1\n10,2\n13,4\n50,0\n", { from_s: 9, to_s: 14 });
    expect([summary.start_s, summary.duration_s, summary.charge_C]).toEqual([9, 5, 11]);
  });
});
