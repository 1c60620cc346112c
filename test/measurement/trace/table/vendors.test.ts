import { describe, expect, it } from "vitest";
import { columns, lines, read, rounded } from "../support.js";

describe("the PPK2's CSV", () => {
  it("reads the logic string with D0 on the left, once, and keeps a pulse shorter than a sample", async () => {
    const { trace, digital, values } = await read(
      "Timestamp(ms),Current(uA),D0-D7,D0,D1\n0,1234.500,10100010,1,0\n0.01,0.000,00000000,0,0\n0.02,42.500,X0000000,X,0\n0.03,1,--------,-,-\n",
    );
    expect([trace.channels.length, trace.rate_Hz]).toEqual([8, 100_000]);
    expect([digital, values]).toEqual([
      [0x45, 0, 1, 0],
      [1234.5e-6, 0, 42.5e-6, 1e-6],
    ]);
  });

  it("reads logic columns, and a logic string whose zeros a spreadsheet took off", async () => {
    expect((await read("Timestamp(ms),Current(uA),D0,D1\n0,1,1,0\n1,1,X,-\n2,1,1,1\n")).digital).toEqual([1, 0, 3]);
    expect((await read("Timestamp(ms),Current(uA),D0-D7\n0,1,1000000\n1,1,1\n")).digital).toEqual([2, 128]);
  });

  it("keeps the start of a partial export, and a row that was left out as a gap", async () => {
    const rows = lines(5000, (row) => `${Number((700 + (row + Number(row >= 1234)) * 0.01).toFixed(2))},5.000`);
    const { summary } = await read(`Timestamp(ms),Current(uA)\n${rows}`);
    expect([summary.start_s, summary.rate_Hz, summary.gap_count]).toEqual([0.7, 100_000, 1]);
    expect(summary.gaps[0]?.start_s).toBeCloseTo(0.71234, 12);
  });
});

it("takes Code Composer's power from the energy, not from the smoothed current", async () => {
  const { values, times, volts } = await read(
    'Time (ns),Current (nA),Voltage (mV),Energy (uJ),DSR\n"0","9","3200","60.0","0x3E06"\n"1000000","9","3300","72.0",""\n"3000000","9","3250","74.0",""\n',
  );
  expect([rounded(values), times, volts]).toEqual([
    [12e-3, 1e-3],
    [0, 1e-3],
    [3.3, 3.25],
  ]);
});

describe("Keysight's CSV", () => {
  const title =
    'N6705B exported datalog\r"Internal:\\a.dlog"\rSample interval: 0.001024\rTrigger sample: 0\rDate: Mon Jan 05 10:00:00 2026\r\r';

  it("times the rows by the stated interval, and marks over-range", async () => {
    const { times, values, clipped, volts } = await read(
      `${title}Sample,Volt avg 1,Curr avg 1,Curr max 1\r0,3.3,0.001,1\r1,3.3,0.002,1\r2,3.3,9.91E+37,1\r`,
    );
    expect([times, values, clipped, volts]).toEqual([
      [0, 0.001024, 0.002048],
      [1e-3, 2e-3, 2e-3],
      [0, 0, 1],
      [3.3, 3.3, 3.3],
    ]);
  });

  it("reads an interval in a cell of its own, and does not lend one channel's voltage to another", async () => {
    const { summary } = await read("Sample interval,2e-05,\nSample,Volt avg 1,Curr avg 2\n0,3.3,0.5\n1,3.3,0.5\n");
    expect([summary.rate_Hz, summary.mean_voltage_V]).toEqual([50_000, undefined]);
  });

  it("reads the N6705C's quoted titles, and says why it leaves out another channel's voltage", async () => {
    const { summary, warnings } = await read(
      'N6705C exported datalog\n\n"Sample interval: 0.25"\n"Trigger sample: 0"\n\nSample,"Curr avg 1","Volt avg 2"\n0,0.5,9\n1,1.5,9\n',
    );
    expect([summary.charge_C, summary.energy_J]).toEqual([0.5, undefined]);
    expect(warnings).toMatchObject([{ code: "voltage-unclear", nextStep: expect.stringContaining("Volt avg 2=V") }]);
  });

  it("reads the 14585A's waveforms", async () => {
    const { summary } = await read(
      "14585A Exported Waveform\nSampling Period:,0.5\n\nTime,Active Instrument A Channel 1 Current Avg\n0,0.25\n0.5,0.75\n",
    );
    expect(summary.charge_C).toBe(0.5);
  });

  it("reads dlog-viewer's, with three values under a name", async () => {
    const header = "Timestamp [s],N6781A in slot 1 [V],N6781A in slot 1 [A]\r\n";
    expect((await read(`${header}0,3,2.9,3.1,0.5,0.1,0.9\r\n1,3,2.9,3.1,0.5,0.1,0.9\r\n`)).summary.energy_J).toBe(3);
  });
});

describe("Joulescope's CSV", () => {
  it.each([
    "#time,current,voltage,power,charge,energy\n0,0.5,3,1.5,0,0\n0.5,0.25,3,0.75,0.1,0.4\n",
    "#time,current,voltage,power,charge,energy\n20240102T030405.6Z,0.5,3,1.5,0,0\n20240102T030406.1Z,0.25,3,0.75,0.1,0.4\n",
    "# time,JS220-002122.current,JS220-002122.voltage\n0.0e+00,5.0e-01,3.0e+00\n5.0e-01,2.5e-01,3.0e+00\n",
    "#= a=1\ntime,current,voltage,power,charge,energy,current_min,current_max\n0,0.5,3,1.5,0,0,0,1\n0.5,0.25,3,0.75,0,0,0,1\n",
  ])("reads %j", async (table) => expect((await read(table)).summary.energy_J).toBeCloseTo(1.125, 12));

  it("makes a gap of NaN", async () => {
    const { summary } = await read("# time,a.current\n0,1\n1,nan\n2,NaN\n3,1\n");
    expect([summary.charge_C, summary.gaps]).toEqual([2, [{ start_s: 1, duration_s: 2 }]]);
  });
});

describe("Monsoon's CSV", () => {
  const header = "Time(ms),Main(mA),USB(mA),Main Voltage(V),USB Voltage(V),\n";

  it("reads the library's Time(ms) as the seconds that it is, and lets repeated times hold", async () => {
    const { summary, codes } = await read(
      `${header}0.001,9,7,4,5,\n0.001,10,7,4,5,\n0.0016,9,7,4,5,\n0.0016,20,7,4,5,\n0.0025,9,7,4,5,\n`,
    );
    expect(summary.energy_J).toBeCloseTo(4 * (10e-3 * 0.0006 + 20e-3 * 0.0009), 15);
    expect(codes).toEqual(["mislabelled-time"]);
  });

  it("reads PowerTool's decimal commas between commas, and leaves out a row that is cut off", async () => {
    const rows = "0,00,100,500,4,00\r\n20,00,-0,500,4,50\r\n40,00,300";
    const { values, volts, times, codes } = await read(
      `Time (ms),Main Avg Current (mA),Main Avg Voltage (V)\r\n${rows}`,
    );
    expect([values, volts, times, codes]).toEqual([[0.1005, -0.0005], [4, 4.5], [0, 0.02], ["cut-off"]]);
    await expect(read(`ms,mA,V\n${rows}`)).rejects.toThrow("--decimal comma");
    expect((await read(`ms,mA,V\n${rows}`, { decimal: "comma" })).values).toEqual(values);
  });

  it("keeps to the main channel, whichever quantities were exported", async () => {
    const power = await read("Time (s),Main Avg Power (W),USB Avg Current (A)\n0,2,7\n1,2,7\n");
    const current = await read(
      "Time (s),Main Avg Current (A),Main Avg Power (W),USB Avg Voltage (V)\n0,1,2,5\n1,1,2,5\n",
    );
    expect([power.summary.energy_J, current.summary.energy_J]).toEqual([4, 4]);
  });

  it("asks where the times could be milliseconds", async () => {
    const table = `${header}0,9,7,4,5,\n0.2,9,7,4,5,\n`;
    await expect(read(table)).rejects.toThrow('--column "Time(ms)=s"');
    expect((await read(table, columns({ "Time(ms)": "ms" }))).trace.rate_Hz).toBe(5000);
  });
});

it("reads Otii's, with a slower voltage, a running energy and text from the UART", async () => {
  const { summary, trace, codes } = await read(
    '"Timestamp (S)","Arc Main Current (A)","Arc Main Voltage (V)","Arc Main Energy (J)","Arc UART (TXT)"\n' +
      '0.00000,0.5,3,0,\n0.00025,0.5,,0.1,\n0.00031,,,,"boot, ""v2"""\n0.00050,0.5,4,0.2,\n0.00075,0.5,,0.3,\n',
  );
  expect([trace.rate_Hz, codes]).toEqual([4000, []]);
  expect(summary.mean_power_W).toBeCloseTo(1.75, 12);
});

it("reads CurrentViewer's dates", async () => {
  const { times } = await read(
    "Timestamp, Amps\n2024-02-29 23:59:59.900000,1e-3\n2024-02-29 23:59:59.900000,2e-3\n2024-03-01 00:00:00.150000,3e-3\n",
  );
  expect(rounded(times)).toEqual([0, 0, 0.25]);
});
