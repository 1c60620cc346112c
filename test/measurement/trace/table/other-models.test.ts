// Each table holds 40 ms of a mean of 2 mA, or of 20 mV across 10 ohms.
import { describe, expect, it } from "vitest";
import { columns, lines, read, survivesDamage } from "../support.js";

const drop = (row: number) => (row % 2 ? 0.03 : 0.01);
const rows = (line: (row: number) => string) => lines(40, line);
const SHUNT = { shunt_ohm: 10 };

async function expectTheLoad(text: string, options = {}) {
  const result = await read(text, options);
  expect(result.summary).toMatchObject({
    duration_s: expect.closeTo(0.04, 9),
    mean_current_A: expect.closeTo(0.002, 9),
  });
  return result;
}

const refusal = (text: string, options = {}) =>
  read(text, options).then(
    () => "",
    (error) => error.message,
  );

describe("oscilloscopes", () => {
  it.each([
    ["CH1:V,CH2:A", "Volt,Volt"],
    ["CH1:V CH2:A", "Value,Value"],
  ])("finds Siglent's current probe by %s above %s", async (units, labels) => {
    const titles = `Record Length,Analog:40\nVertical Units,${units},,\nHorizontal Units,us,,\nSource,CH1,CH2\nSecond,${labels}\n`;
    await expectTheLoad(titles + rows((row) => ` ${row / 1000},3.3,${drop(row) / 10}`));
  });

  it("names Siglent's channels where they stand beside the settings", async () => {
    const titles = "Record Length,40,,Source,CH1,CH2\nSample Interval,CH1:0.001,,Second,Volt,Volt\n";
    const table = titles + rows((row) => `${row ? "," : "Vertical Scale,CH1:1.00"},,${row / 1000},3.3,${drop(row)}`);
    expect((await expectTheLoad(table, { current: "CH2 / 10" })).codes).toEqual([]);
  });

  it("reads Rigol's increment with a unit", () =>
    expectTheLoad(`CH1(V),t0 = -20ms, tInc = 1ms,\n${rows((row) => `${drop(row)},`)}`, SHUNT));

  it("goes by the sample interval where the times are rounded to more than it", async () => {
    const titles = "Sample Interval,0.001\nRecord Length,40\nVertical Units,V\nTIME,CH2\n";
    const table = titles + rows((row) => `${(row / 1000 - 5).toExponential(2)},${drop(row)}`);
    expect((await expectTheLoad(table, SHUNT)).summary.start_s).toBe(-5);
  });

  it("finds Siglent's sample interval behind the name of its channel", async () => {
    const titles = "Record Length,Analog:40,\nSample Interval,Analog:1.0E-03,\nVertical Units,CH3:V,,\nSecond,Value\n";
    await expectTheLoad(titles + rows((row) => `+${(row / 1000 + 12).toExponential(3)},${drop(row)}`), SHUNT);
  });

  it.each([1, 6])("reads Keysight's digital channels as the bits of %i", async (mask) => {
    const table = `x-axis,1,D0-D7\nsecond,Volt,\n${rows((row) => `${row / 1000},${drop(row)},${row < 30 ? 0 : mask}`)}`;
    const { trace, digital } = await expectTheLoad(table, SHUNT);
    expect([trace.channels[0], digital[29], digital[30]]).toEqual(["D0", 0, mask]);
  });

  it("reads GW Instek's detailed CSV, and refuses the one that holds counts", async () => {
    const titles =
      "Memory Length,40,\nSource,CH1,\nVertical Units,V,\nSampling Period,1e-03,\nMode,Detail,\nWaveform Data,\n";
    const table = titles + rows((row) => `${row / 1000},${drop(row)},`);
    await expectTheLoad(table, SHUNT);
    expect(await refusal(titles + rows((row) => `${1250 * drop(row)},`), SHUNT)).toContain("Detail CSV");
    await survivesDamage(table, SHUNT, 40);
  });

  it("takes Channel A for no current", async () => {
    const table = `Time (ms),Channel A\n${rows((row) => `${row},${drop(row)}`)}`;
    expect(await refusal(table)).toContain("--shunt");
    await expectTheLoad(table, SHUNT);
  });
});

it("takes an INA219's energy from the bus voltage, and not from its rounded power", async () => {
  const reading = (row) =>
    `Bus Voltage: 3.30 V\nLoad Voltage: 3.31 V\nCurrent: ${100 * drop(row)} mA\nPower: ${row % 2 ? 8 : 2} mW`;
  expect((await expectTheLoad(rows(reading), { rate_Hz: 1000 })).summary.mean_power_W).toBeCloseTo(0.0066, 9);
});

describe("a hint", () => {
  it.each<[string, (row: number) => string]>([
    ["the supply first", (row) => `3.3,${drop(row)}`],
    ["the load's side first", (row) => `${3.3 - drop(row)},3.3`],
  ])("gives the right current with %s", async (_, cells) => {
    const table = `Time (ms),CH1 (V),CH2 (V)\n${rows((row) => `${row},${cells(row)}`)}`;
    const formulas = [...(await refusal(table)).matchAll(/--current "(.*?)"/g)].map(([, formula]) => formula);
    expect(formulas).toHaveLength(1);
    await expectTheLoad(table, { current: formulas[0] });
  });

  it("proposes neither seconds for a board's clock nor amperes for numbers above 1", async () => {
    const table = `time,current\n${rows((row) => `${52_000 + 10 * row},${100 * drop(row)}`)}`;
    expect(await refusal(table)).toContain("--column time=UNIT --column current=UNIT");
  });

  it("says that a Saleae's channel holds volts, whatever its name", async () => {
    expect(await refusal(`Time [s],Current\n${rows((row) => `${row / 1000},${drop(row)}`)}`)).toContain("hold volts");
  });

  it("does not make a multimeter's AC readings a current", async () => {
    const message = await refusal(`Reading,Unit,Relative Time\n${rows((row) => `0.002,Amp AC,${row / 1000}`)}`);
    expect(message).toContain('in "Amp AC"');
    expect(message).not.toContain("--column");
  });
});

it("finds LabVIEW's header, which is wider than its rows", () =>
  expectTheLoad(
    `X_Dimension\tTime\t\nDelta_X\t0.001\t\nX_Value\tCurrent\tComment\n${rows((row) => `${row / 1000}\t${drop(row) / 10}`)}`,
    columns({ X_Value: "s", Current: "A" }),
  ));

it("skips a ruled line, and reads kilowatts", async () => {
  const table = `t_ms | Power (kW)\n--- | ---\n${rows((row) => `${row} | ${drop(row) * 3e-4}`)}`;
  expect((await expectTheLoad(table, { voltage_V: 3 })).codes).toEqual([]);
});

describe("a setting or a statistic", () => {
  it.each(["Set Current (A)", "Current limit (A)", "Max Current (A)"])(
    "such as %s gives way to a reading",
    async (name) => {
      await expectTheLoad(`t_ms,${name},Current (mA)\n${rows((row) => `${row},2,${100 * drop(row)}`)}`);
      await expectTheLoad(`t_ms,${name},Power (mW)\n${rows((row) => `${row},2,${300 * drop(row)}`)}`, { voltage_V: 3 });
    },
  );

  it("is read only with a warning", async () => {
    expect((await read(`t_ms,Range (A),Reading\n${rows((row) => `${row},0.01,0.002`)}`)).codes).toEqual([
      "assumed-unit",
    ]);
  });
});

describe("a voltage beside the current", () => {
  const codes = async (name, volts, milliamperes = (row) => 100 * drop(row)) =>
    (await read(`t_ms,I (mA),${name}\n${rows((row) => `${row},${milliamperes(row)},${volts(row)}`)}`)).codes;

  it("is suspect if current flows while it is near 0", async () => {
    expect(await codes("Voltage (V)", drop)).toEqual(["implausible-trace"]);
    expect(await codes("Channel B (V)", (row) => (row < 20 ? 0.01 : 3.3))).toEqual(["implausible-trace"]);
  });

  it("may be off while none flows", async () => {
    expect(
      await codes(
        "U (V)",
        (row) => (row < 30 ? 0 : 3.3),
        (row) => (row < 30 ? 0.002 : 2),
      ),
    ).toEqual([]);
    expect(
      await codes(
        "U (V)",
        () => 0.001,
        () => 0.0002,
      ),
    ).toEqual([]);
  });

  it("is no supply if it is named as a marker", async () => {
    expect(await codes("trigger (V)", () => 1.8)).toEqual(["voltage-unclear"]);
  });
});

describe("rows without a time", () => {
  const table = (name, hasTime) =>
    `${name},I (mA)\n${rows((row) => `${hasTime(row) ? row / 1000 : ""},${100 * drop(row)}`)}`;

  it("are not left out in silence", async () => {
    expect((await read(table("t_s", (row) => row !== 20))).codes).toEqual(["corrupt-lines"]);
    expect(await refusal(table("t_s", (row) => row % 10 === 0))).toContain("36 lines cannot be read");
  });

  it("all count with a rate, though the column of times has no name", () =>
    expectTheLoad(
      table("", (row) => row % 10 === 0),
      { rate_Hz: 1000 },
    ));
});

it("warns of a rate that is far from the table's own", async () => {
  const codes = async (header, rate_Hz) => (await read(`${header}\n${rows((row) => `${row},2`)}`, { rate_Hz })).codes;
  expect(await codes("t_ms,I (mA)", 1e6)).toEqual(["mislabelled-time"]);
  expect(await codes("t_ms,I (mA)", 1100)).toEqual([]);
  expect(await codes("Time(ms),Main(mA)", 1)).toEqual([]);
});
