import { describe, expect, it } from "vitest";
import { decodeRecords } from "../../../drivers/n6705/protocol.js";
import { Scpi } from "../../../drivers/scpi.js";
import { simulatedN6705 } from "../../../src/measurement/simulator/meters/n6705.js";
import { loadOf, steadyLoad } from "../support/load.js";
import { meterOn, take, valuesOf } from "../support/session.js";
import { hex, rewriting, scriptedLink, Wire } from "../support/wire.js";

const SETTINGS = { type: "n6705", voltage: "3.3V" };

describe("blocks", () => {
  function answering(head: string, payload: string, end = "\n") {
    const wire = Object.assign(new Wire(), { maxPerRead: 1 });
    const block = Buffer.concat([Buffer.from(head), hex(payload), Buffer.from(end)]);
    const link = wire.link(scriptedLink((query) => (query === "Q?\n" ? block : "Agilent,N6705B,MY1,D.01\n")));
    return new Scpi(link, { settings: {}, now: () => 0 });
  }

  it.each([
    ["#18", "3A83126F 3B03126F", [0.001, 0.002]],
    ["#14", "3C23D70A", [0.01]],
    ["#204", "7E951BEE", [3]],
    ["#10", "", []],
  ])("reads %s %s a byte at a time, twice, with and without a line feed", async (head, payload, values) => {
    for (const scpi of ["\n", ""].map((end) => answering(head, payload, end)).flatMap((one) => [one, one]))
      expect([...decodeRecords(await scpi.block("Q?", 8), 0, 1, 3).values]).toEqual(values.map(Math.fround));
  });

  it.each([
    ["#0", "3A83126F", "\n"],
    ["#9999999999", "", "\n"],
    ["+1.0E-3", "", "\n"],
    ["#14", "3A83126F", ",#10\n"],
  ])("refuses %s", async (head, payload, end) => {
    await expect(answering(head, payload, end).block("Q?", 8)).rejects.toThrow("malformed");
  });
});

it("uses the period that the instrument rounded to, and sets the limit before the output", async () => {
  const wire = new Wire();
  const { meter } = meterOn(
    { ...SETTINGS, rate: "1kHz", current_limit: "200mA" },
    wire.link(simulatedN6705(steadyLoad(1e-3))),
  );
  expect(1 / (await meter.open()).rate_Hz).toBeCloseTo(1.00352e-3, 12);
  expect((await take(meter, 501)).chunks[1].start_s).toBeCloseTo(0.50176, 9);
  await meter.close();
  const sent = wire.sent.map((line) => line.trim()).filter((line) => /^(OUTP |CURR|VOLT )/.test(line));
  expect(sent).toEqual(["OUTP OFF,(@1)", "CURR:LIM 0.2,(@1)", "VOLT 3.3,(@1)", "OUTP ON,(@1)", "OUTP OFF,(@1)"]);
});

it("marks a reading over the range, and puts it at the range that was read back", async () => {
  const load = loadOf((sample) => (sample === 2 ? 0.5 : 0.0625));
  const { meter, codes } = meterOn({ ...SETTINGS, current_range: "80mA" }, simulatedN6705(load));
  await meter.open();
  const { chunks } = await take(meter, 1);
  expect([valuesOf(chunks).slice(1, 4), chunks[0].clipped.indexOf(1), codes()]).toEqual([
    [0.0625, 0.1, 0.0625],
    2,
    ["clipped"],
  ]);
});

it("suggests a fixed range when the blocks stay empty", async () => {
  const device = rewriting(simulatedN6705(steadyLoad(0)), (command) => command.replace("TRIG:ELOG (@1)", "*CLS"));
  const { meter } = meterOn(SETTINGS, device);
  await meter.open();
  expect((await take(meter, 1)).error?.message).toMatch(/gives no records\n.*fixed current_range/);
});

it("names an empty slot", async () => {
  const { meter } = meterOn({ ...SETTINGS, channel: 3 }, simulatedN6705(steadyLoad(0)));
  await expect(meter.open()).rejects.toThrow(/refused .*\(@3\).*Too many channels/);
});

it("leaves another instrument alone", async () => {
  const wire = new Wire();
  const { meter } = meterOn(SETTINGS, wire.link(scriptedLink(() => "Rigol,DP832,DP8A1,00.01\n")));
  await expect(meter.open()).rejects.toThrow('"Rigol,DP832,DP8A1,00.01" is not an N6705');
  expect(wire.sent).toEqual(["*IDN?\n"]);
});

it("gives up on an error queue that never empties", async () => {
  const answer = (command: string) =>
    ({ "*IDN?\n": "Agilent,N6705B,MY1,D.01\n", "OUTP:COUP:CHAN?\n": "\n", "SYST:ERR?\n": '-350,"Overflow"\n' })[
      command
    ];
  await expect(meterOn(SETTINGS, scriptedLink(answer)).meter.open()).rejects.toThrow("-350");
});

it("refuses an output that is coupled to another, and switches neither", async () => {
  const [load, neighbour] = [steadyLoad(1e-3), steadyLoad(0)];
  const coupled = (state: string) =>
    simulatedN6705(load, { neighbour, left: { "OUTP:COUP:CHAN": "1,2", "OUTP:COUP": state } });
  await expect(meterOn(SETTINGS, coupled("1")).meter.open()).rejects.toThrow("output 1 is coupled to output 2");
  expect([load.volts, neighbour.volts]).toEqual([[], []]);
  await meterOn(SETTINGS, coupled("0")).meter.open();
  expect([load.volts, neighbour.volts]).toEqual([[3.3], []]);
});

it("leaves current priority, and sets the over-voltage protection before the output", async () => {
  const [load, wire] = [steadyLoad(1e-3), new Wire()];
  const device = wire.link(simulatedN6705(load, { left: { FUNC: "CURR" } }));
  await meterOn({ ...SETTINGS, max_voltage: "3.6V" }, device).meter.open();
  expect(load.volts).toEqual([3.3]);
  expect(wire.sent.join("")).toMatch(/VOLT:PROT:REM 3.6,\(@1\)[\s\S]*OUTP ON/);
});

it("notices an earlier user's protection that trips at once", async () => {
  const device = simulatedN6705(steadyLoad(1e-3), { left: { "VOLT:PROT:REM": "2" } });
  await expect(meterOn(SETTINGS, device).meter.open()).rejects.toThrow("because of over-voltage");
});

it("ends with an error when the output trips, and gives no reading from after that", async () => {
  const load = loadOf((sample) => (sample === 1700 ? 2 : 0.0078125));
  const { meter } = meterOn(SETTINGS, simulatedN6705(load, { trip_A: 1 }));
  await meter.open();
  const { chunks, error } = await take(meter, 10_000);
  expect(error?.message).toContain("shut its output off because of over-current");
  expect(valuesOf(chunks)).toEqual(Array(1500).fill(0.0078125));
});

it("records from an instrument that sends no line feed after a block", async () => {
  const { meter } = meterOn(SETTINGS, simulatedN6705(steadyLoad(0.0078125), { omitsTerminator: true }));
  await meter.open();
  const { chunks, error } = await take(meter, 1000);
  expect([error, valuesOf(chunks)]).toEqual([undefined, Array(1500).fill(0.0078125)]);
});

it("warns when an earlier user's current limit holds the output down", async () => {
  const { meter, codes } = meterOn(SETTINGS, simulatedN6705(steadyLoad(0.01), { left: { "CURR:LIM": "0.001" } }));
  await meter.open();
  await take(meter, 2000);
  expect(codes()).toEqual(["meter-remark"]);
});
