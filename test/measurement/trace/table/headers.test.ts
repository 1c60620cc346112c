import { describe, expect, it } from "vitest";
import { columns, lines, read, rounded } from "../support.js";

const body = "0,2\n1,4\n2,6\n";

describe("units in headers", () => {
  it.each([
    ["time_s,current_A", 1, 1],
    ["Timestamp(ms),Current(uA)", 1e-3, 1e-6],
    ["t [us],I [mA]", 1e-6, 1e-3],
    ["timestamp (μs),power (μA)", 1e-6, 1e-6],
    ["Time (Âµs),Current (ÂµA)", 1e-6, 1e-6],
    ["ms,mA", 1e-3, 1e-3],
    ["t/s,I/nA", 1, 1e-9],
    ["TIME (S),CURRENT (MA)", 1, 1e-3],
    ["time_ms,current_ma", 1e-3, 1e-3],
    ["timeMs,currentmA", 1e-3, 1e-3],
    ["timeUs,currentUA", 1e-6, 1e-6],
    ["millis,Amps", 1e-3, 1],
    ["Time in seconds,Current in milliamps", 1, 1e-3],
    ["elapsed_sec,dut_uA", 1, 1e-6],
    ["t_us,current_mA_avg", 1e-6, 1e-3],
    ["Time (min),Current (A)", 60, 1],
    ["# time_s,current_mA", 1, 1e-3],
    ["Time,Current\n(ms),(uA)", 1e-3, 1e-6],
    ["Time（ms）,Current（mA）", 1e-3, 1e-3],
    ["Time M S,Current U A", 1e-3, 1e-6],
    ["time_micro_seconds,Current (milli amps)", 1e-6, 1e-3],
    ["Время (мс),Ток (мкА)", 1e-3, 1e-6],
    ["Time (days),iA", 86_400, 1],
    ["Zeit [s],Strom [mA]", 1, 1e-3],
  ])("reads %j", async (header, second, ampere) => {
    const { times, values, trace } = await read(`${header}\n${body}`);
    expect(trace.quantity).toBe("current");
    expect(rounded(times)).toEqual(rounded([0, second, 2 * second]));
    expect(rounded(values)).toEqual(rounded([2, 4, 6].map((value) => value * ampere)));
  });

  it("takes a bare mV for the supply, and no temperature, minimum or shunt voltage for anything", async () => {
    const header = "ms,dt_ms,Temp (C),current_min,Min Current (mA),mA,Shunt (mV),mV";
    const { summary } = await read(`${header}\n0,7,21,3,1,2,40,3300\n1,7,21,3,1,4,80,3000\n`);
    expect(summary.energy_J).toBeCloseTo(1e-3 * (2e-3 * 3.3 + 4e-3 * 3), 15);
  });

  it("reads units that stand in the cells", async () => {
    const { values, times } = await read("time,reading\n0 ms,2 mA\n1 ms,500 uA\n");
    expect([times, values]).toEqual([
      [0, 1e-3],
      [2e-3, 5e-4],
    ]);
  });

  it("works out the voltage from a current and a power", async () => {
    const { volts } = await read("Time (s),Main Avg Current (mA),Main Avg Power (mW)\n0,0,0\n1,2,8\n2,3,9\n");
    expect(rounded(volts)).toEqual([4, 4, 3]);
    expect((await read("t_s,i_A,u_V\n0,2,\n1,2,nan\n")).summary.energy_J).toBeUndefined();
  });

  it("takes power from a running energy, and current from a running charge", async () => {
    const energy = await read("time_s,energy_mJ\n0,10\n1,12\n1,13\n2,inf\n3,18\n");
    expect([energy.trace.quantity, rounded(energy.values), energy.times]).toEqual(["power", [2e-3, 3e-3], [0, 1]]);
    expect((await read("time_s,charge_mAh\n0,0\n3600,2\n")).values[0]).toBeCloseTo(2e-3, 15);
    await expect(read("time_s,energy_mJ\n0,10\n1,12\n2,3\n")).rejects.toThrow(/falls at 2.*not a running total/);
  });
});

describe("what a header leaves open", () => {
  it("says which flags to pass, and takes them by name or position", async () => {
    const table = `"Timestamp","Value"\n${body}`;
    await expect(read(table)).rejects.toThrow("--column Timestamp=s --column Value=UNIT");
    expect((await read(table, columns({ timestamp: "ms", Value: "-mA" }))).values).toEqual([-2e-3, -4e-3, -6e-3]);
    await expect(read(body)).rejects.toThrow("--column 1=s --column 2=UNIT");
    expect((await read(body, columns({ 1: "s", 2: "W" }))).summary.energy_J).toBe(12);
    await expect(read(table, columns({ Valeu: "A" }))).rejects.toThrow('Did you mean "Value"?');
    await expect(read(`# time,current\n${body}`)).rejects.toThrow("no column has a unit");
  });

  it("says so when the times are in an unknown spelling, which no unit would mend", async () => {
    await expect(read("time,current_A\n5 March 10:00,1\n5 March 10:01,2\n")).rejects.toThrow("known spelling");
  });

  it("takes no garbled prefix for none, and says that the header is garbled", async () => {
    await expect(read(Buffer.from(`t_s,current_\xe6A\n${body}`, "latin1"))).rejects.toThrow("no column has a unit");
    const gbk = Buffer.from(`\xca\xb1\xbc\xe4(s),\xb5\xe7\xc1\xf7(A)\n${body}`, "latin1");
    expect(await read(gbk)).toMatchObject({ values: [2, 4, 6], codes: ["code-page"] });
  });

  it("asks for the rate of a table without times", async () => {
    await expect(read("current_mA\n1\n2\n")).rejects.toThrow("--rate");
    expect((await read("current_mA\n1\n2\n", { rate_Hz: 4 })).times).toEqual([0, 0.25]);
    expect((await read("Sample rate: 4 kS/s\ncurrent_mA\n1\n2\n")).trace.rate_Hz).toBe(4000);
  });

  it("does not choose between two currents, and pairs the chosen one with its own voltage", async () => {
    const table = "t_s,CH1 (mA),CH1 (V),CH2 (mA),CH2 (V)\n0,2,3,4,5\n1,2,3,4,5\n";
    await expect(read(table)).rejects.toThrow('--column "CH1 (mA)=mA"');
    expect((await read(table, columns({ "CH2 (mA)": "mA" }))).summary.mean_power_W).toBeCloseTo(0.02, 15);
  });

  it("uses neither of two voltages", async () => {
    const { summary, codes } = await read("t_s,I (mA),Bus (V),Load (V)\n0,2,3,4\n1,2,3,4\n");
    expect([summary.energy_J, codes]).toEqual([undefined, ["voltage-unclear"]]);
  });

  it("takes the bus voltage where the other differs only by a shunt's drop", async () => {
    expect((await read("t_s,I (A),Load (V),Bus (V)\n0,2,3.01,3\n1,2,3.01,3\n")).summary.energy_J).toBe(12);
  });

  it.each(["sense_mV", "Vsh (mV)", "tx_power_mW"])("takes no supply voltage from %s", async (name) => {
    const { summary } = await read(`t_s,current_A,${name}\n0,2,20\n1,3,30\n`);
    expect([summary.charge_C, summary.energy_J]).toEqual([5, undefined]);
  });

  it("lets a given voltage replace the file's, and says so where they differ", async () => {
    const { summary, codes } = await read("t_s,I (A),U (V)\n0,2,5\n1,2,5\n", { voltage_V: 3 });
    expect([summary.energy_J, codes]).toEqual([12, ["voltage-differs"]]);
  });
});

describe("digital channels", () => {
  it("are the columns of 0 and 1 without a unit, under their own names", async () => {
    const { trace, digital } = await read(
      "index,t_s,i_A,LED_A,__proto__,count,busy\n0,0,0,0,1,2,False\n1,1,1,1,0,3,True\n",
    );
    expect([trace.channels, digital]).toEqual([
      ["LED_A", "__proto__", "busy"],
      [0b010, 0b101],
    ]);
  });

  it("give up a column that holds another number further down", async () => {
    const table = `t_s,i_A,flags,D0\n${lines(1500, (row) => `${row},2,${row === 1400 ? 5 : 0},${row % 2}`)}`;
    const { trace, digital, warnings } = await read(table);
    expect([trace.channels, digital.slice(0, 2)]).toEqual([["D0"], [0, 1]]);
    expect(warnings).toMatchObject([{ code: "not-digital", place: { line: 1402 } }]);
    await expect(read(table, columns({ flags: "digital" }))).rejects.toThrow("sample:1402");
  });
});
