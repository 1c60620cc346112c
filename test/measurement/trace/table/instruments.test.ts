import { describe, expect, it } from "vitest";
import { readLogic } from "../../../../src/measurement/trace/logic/read.js";
import { columns, lines, read, rounded, sourceOf, survivesDamage } from "../support.js";

const volts = (row: number) => (0.1 * (row + 1)).toFixed(2);
const timed = (front = "", back = "") =>
  lines(4, (row) => `${front}${(row / 1000 - 0.002).toFixed(3)},${volts(row)}${back}`);

describe("an oscilloscope's export", () => {
  const exports = {
    "Rigol with an index": `X,CH1,Start,Increment,\nSequence,Volt,-2.0e-03,1.0e-03\n${lines(4, (row) => `${row},${volts(row)},`)}`,
    "Rigol without": `CH2,Start,Increment,\nVolt,-2.0e-03,1.0e-03,\n${lines(4, (row) => `${volts(row)},`)}`,
    "a newer Rigol": `CH1V,t0 =-2.0e-03, tInc = 1.0e-03,\n${lines(4, (row) => `${volts(row)},,`)}`,
    "an older Rigol": `X,CH1,\nSecond,Volt,\n${timed("", ",")}`,
    "Tektronix DPO": `Model,MSO4104\n\nSample Interval,0.001\nVertical Units,V\nLabel,\nTIME,CH1,CH1 Peak Detect\n${timed("", ",9")}`,
    "Tektronix TDS": timed(",,,", ",")
      .replace(",,,", "Record Length,4,Points,")
      .replace(",,,", "Vertical Units,Volts,,"),
    Keysight: `x-axis,2\nsecond,Volt\n${timed()}`,
    Siglent: `Record Length,Analog:4\nVertical Units,CH1:V\nSource,CH1\nSecond,Value\n${timed()}`,
    LeCroy: `LECROYWR104,1,Waveform\nSegments,1,SegmentSize,4\n#1,01-Jan-2024 00:00:00,0\nTime,Ampl\n${timed()}`,
    "Rohde & Schwarz": `in s,C1 in V\n${timed()}`,
    PicoScope: `Time,Channel A\n(ms),(mV)\n\n${lines(4, (row) => `${row - 2},${100 * (row + 1)}`)}`,
    Saleae: `Time [s],Channel 0\n${timed()}`,
  };

  it.each(Object.entries(exports))("of %s is a current through a shunt", async (_, text) => {
    for (const saved of [text, text.replaceAll(",", ";").replaceAll(".", ",")]) {
      const { values, times, codes } = await read(saved, { shunt_ohm: 10 });
      expect([rounded(values), rounded(times), codes]).toEqual([
        [0.01, 0.02, 0.03, 0.04],
        [-0.002, -0.001, 0, 0.001],
        [],
      ]);
    }
    await expect(read(text)).rejects.toThrow("--shunt 10ohm");
    await survivesDamage(text, { shunt_ohm: 10 }, 40);
  });

  it("needs no flag with a current probe, and has a unit for each channel", async () => {
    const { summary } = await read(`Vertical Units,V,A\nTIME,CH1,CH2\n0,3,0.5\n1,3,0.5\n`, columns({ CH1: "V" }));
    expect([summary.charge_C, summary.energy_J]).toEqual([1, 3]);
  });

  it("of sigrok has its names in a comment", async () => {
    const text = "; Channels (2/4): A0, A1\n; Samplerate: 2 Hz\nV DC,V DC\n3,2\n3,2.5\n";
    expect(await read(text, { current: "A0 - A1" })).toMatchObject({ values: [1, 0.5], times: [0, 0.5] });
  });

  it("of Saleae's Logic 1 times a channel by its own column", async () => {
    const text = "Time[s],Channel 0,Time[s],Channel 1-Analog\n0,0,0,2\n0.7,1,0.1,4\n,,0.2,6\n";
    expect(await read(text, { shunt_ohm: 2, ...columns({ 2: "ignore" }) })).toMatchObject({
      values: [1, 2, 3],
      times: [0, 0.1, 0.2],
    });
  });
});

describe("a multimeter's log", () => {
  const buffer = (time: string, stamp: (row: number) => string) =>
    `Style,Standard\nCount,6\nReading,Unit,Range Digits,Math,${time}\n${lines(6, (row) => `0.00${row},Amp DC,1,F,${stamp(row)}`)}`;
  const fraction = (row: number) => ((0.5 + row / 4) % 1).toFixed(9).slice(1);
  const second = (row: number) => Math.floor(0.5 + row / 4);

  it.each([
    buffer("Relative Time", (row) => `${row / 4}`),
    buffer("Date,Time,Fractional Seconds", (row) => `12/31/2024,10:00:0${second(row)},${fraction(row)}`),
    buffer("Seconds,Fractional Seconds", (row) => `${1700000000 + second(row)},${fraction(row)}`),
  ])("of Keithley gives its readings at their times (%#)", async (text) => {
    const { summary, trace, codes } = await read(text);
    expect([summary.start_s, summary.rate_Hz, trace.channels, codes]).toEqual([0, 4, [], []]);
    expect(summary.charge_C).toBeCloseTo(0.015 / 4, 12);
    await survivesDamage(text, {}, 40);
  });

  it("follows the unit from row to row, and marks an overload", async () => {
    const { values, clipped } = await read("t_s,Value,Unit\n0,2,mA\n1,500,uA\n2,OL,uA\n3,9.9E37,mA\n");
    expect([values.slice(0, 2), clipped]).toEqual([
      [0.002, 0.0005],
      [0, 0, 1, 1],
    ]);
  });

  it("of sigrok-cli has a prefix that changes, and inf for an overload", async () => {
    const { values, clipped } = await read("P1: 1.5 mA DC\nP1: 5.00 µA DC\nP1: inf µA DC\n", { rate_Hz: 1 });
    expect([values, clipped]).toEqual([
      [0.0015, 5e-6, 0.0015],
      [0, 0, 1],
    ]);
  });

  it("of Keysight has its interval in the title", async () => {
    const text = "Sample interval:,0.5\nReading #,Reading\n1,2e-3\n2,4e-3\n";
    await expect(read(text)).rejects.toThrow("Pass --column Reading=A, with");
    expect((await read(text, columns({ Reading: "A" }))).summary.charge_C).toBe(0.003);
  });
});

describe("a testbed's table", () => {
  const oml = (measured: string) =>
    "protocol: 4\nstart-time: 1700000000\nschema: 0 _experiment_metadata subject:string key:string value:string\n" +
    "schema: 1 control_node_measures_consumption timestamp_s:uint32 timestamp_us:uint32 power:double voltage:double current:double\ncontent: text\n\n" +
    lines(
      5,
      (row) =>
        `1.3\t1\t${row + 1}\t${1700000001 + Math.floor(0.5 + row / 4)}\t${((500_000 + row * 250_000) % 1e6) + 1}\t${measured}`,
    );

  it("of IoT-LAB is timed by two columns, and read from those that were measured", async () => {
    const { summary, trace } = await read(oml("0.06\t3.0\t0.02"));
    expect([rounded([summary.energy_J as number, summary.duration_s]), summary.start_s, trace.channels]).toEqual([
      [0.075, 1.25],
      0,
      [],
    ]);
    expect((await read(oml("0.06\tnan\tnan"))).trace.quantity).toBe("power");
    await survivesDamage(oml("0.06\t3.0\t0.02"));
  });

  const rows = (node: string, count: number) => lines(count, (row) => `${row},1,${node},${node.length}`);
  const header = "time_s,observer_id,node_id,current_mA\n";

  it("is refused if another node follows, however late", async () => {
    await expect(read(header + rows("7", 30_000) + rows("12", 3))).rejects.toThrow(/"node_id" is 7, 12\n.*--node 7/);
    expect((await read(header + rows("1", 3))).trace.channels).toEqual([]);
  });

  it("gives the rows of the chosen node", async () => {
    const text = header + lines(6, (row) => `${row >> 1},1,${row % 2 ? "m3-10" : "m3-1"},${row}`);
    expect(await read(text, { node: "m3-10" })).toMatchObject({ values: [0.001, 0.003, 0.005], times: [0, 1, 2] });
    await expect(read(header + rows("7", 3), { node: "8" })).rejects.toThrow("Choose from: 7.");
  });
});

describe("a column of energy", () => {
  const table = (name: string, times = [0, 1, 2, 3, 4, 5]) =>
    `t_ms,${name}\n${lines(6, (row) => `${times[row]},${[2, 2, 9, 2, 3, 2][row]}`)}`;

  it("is read as each sample's own if it falls as often as it rises, with a warning unless that is said", async () => {
    for (const [text, options, codes] of [
      [table("energy_uJ"), {}, ["assumed-unit"]],
      [table("energy_uJ"), columns({ energy_uJ: "uJ/sample" }), []],
      [table("delta_energy_uJ", [0, 1.3, 2, 3.7, 4, 5.9]), {}, []],
    ] as const) {
      const result = await read(text, options);
      expect([rounded([result.summary.energy_J as number]), result.codes]).toEqual([[20e-6], codes]);
    }
  });

  it("stays a total if it was only reset", () =>
    expect(read(`t_s,e_J\n${lines(20, (row) => `${row},${row % 12}`)}`)).rejects.toThrow("--column e_J=J/sample"));
});

it.each([
  "0.000000000, 0, 1\n0.100000000, 1, 1\n0.200000000, 0, 1\n0.250000000, 0, 0\n",
  "Time[s], Channel 0, Time[s], Channel 1\n0.0, 0, 0.0, 1\n0.1, 1, 0.25, 0\n0.2, 0\n",
  "0.000000, 0, 0.000000, 1\n0.100000, 1, 0.250000, 0\n0.200000, 0, , \n",
])("reads the edges of Saleae's Logic 1 (%#)", async (text) => {
  expect(Object.fromEntries((await readLogic(sourceOf(text))).channels)).toEqual({
    "Channel 0": { initial: 0, edges_s: [0.1, 0.2] },
    "Channel 1": { initial: 1, edges_s: [0.25] },
  });
});
