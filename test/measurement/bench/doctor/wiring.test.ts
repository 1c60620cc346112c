import { expect, it } from "vitest";
import { seededRandom } from "../../../../src/core/random.js";
import { parseAutomaton } from "../../../../src/device/automaton/read.js";
import { compileProgram } from "../../../../src/device/firmware/compile.js";
import { planRuns } from "../../../../src/device/plan/plan.js";
import { testWiring } from "../../../../src/measurement/bench/doctor/wiring.js";
import { SimulatedBoard } from "../../../../src/measurement/simulator/board.js";
import { simulatedPpk2 } from "../../../../src/measurement/simulator/meters/ppk2.js";
import { SimulatedPeripheral } from "../../../../src/measurement/simulator/peripheral.js";
import { supplyLine } from "../../../../src/measurement/simulator/supply.js";
import { steadyLoad } from "../../../drivers/support/load.js";
import { onSocket } from "../../../drivers/support/ports.js";
import { meterOn } from "../../../drivers/support/session.js";
import { scriptedLink } from "../../../drivers/support/wire.js";
import { wattomata } from "../../../support/command.js";
import { scratchFile } from "../../../support/scratch.js";

const LAMP = `
state: { UNINITIALIZED: { power: 3.3 mW }, LIT: { power: 33 mW } }
transition:
  light: { src: [UNINITIALIZED, LIT], dst: LIT, duration: 100 us, energy: 2 uJ }
`;
const PPK2 = { type: "ppk2", voltage: "3.3V" };

/** A simulated board and PPK2. `wire` gives the logic inputs from the level of the marker pin. */
function bench(wire: (marker: number, sample: number) => number) {
  const automaton = parseAutomaton(LAMP, "lamp.dfa");
  const random = seededRandom(1);
  const board = new SimulatedBoard(new SimulatedPeripheral(automaton, 0, random), { rateError: 0, wander_s: 0 });
  board.start({ program: compileProgram(automaton, planRuns(automaton)), image: 1, folder: "" });
  const line = supplyLine(board, { lag_s: 0, noise: 0, markerBit: 0 }, random);
  const next = (count: number, period_s: number) => {
    const { amperes, digital } = line.next(count, period_s);
    return { amperes, digital: digital.map(wire) };
  };
  return {
    board: board.connect(false),
    meter: simulatedPpk2({ ...line, next, supply: (volts) => line.supply?.(volts) }),
  };
}

async function tested(device, board, marker?: string) {
  const wiring = { meter: device && meterOn(PPK2, device).meter, connectBoard: board && (async () => board), marker };
  const lines: string[] = [];
  for await (const finding of testWiring(wiring, new AbortController().signal))
    lines.push(Object.values(finding).join(" | "));
  return lines;
}

it.each([
  ["a sound wire", "D0", (marker) => marker, /^ok \| marker \| D0 rests low/],
  ["a wire on another input", "D0", (marker) => marker << 3, /D0 stays low during calls, but D3 pulses.*marker: D3/],
  ["no wire", "D0", () => 0, /^problem.*D0 stays low during calls \| Check the wire/],
  ["an unpowered logic port", "D0", () => 255, /^problem.*D0 stays high.*VCC/],
  ["an inverted marker", "D0", (marker) => 1 - marker, /^problem.*rests high and pulses low/],
  ["a floating input", "D0", (_, sample) => (sample >> 10) & 1, /^problem.*changes while the board is idle/],
])("recognises %s", async (_, marker, wire, verdict) => {
  const { meter, board } = bench(wire);
  expect(await tested(meter, board, marker)).toEqual([
    "ok | meter | Nordic PPK2 on a simulated link reads 1.00 mA",
    "ok | board | the simulated board runs the harness, with a timer of 16.0 MHz",
    expect.stringMatching(verdict),
  ]);
});

it("notices a load that is not supplied through the meter, and switches the output off", async () => {
  const load = steadyLoad(0);
  expect([await tested(simulatedPpk2(load), undefined), load.volts]).toEqual([
    [expect.stringMatching(/^problem.*through the meter/)],
    [3.3, 0],
  ]);
});

it.each([
  [undefined, "the board is silent"],
  ["Hello\n", "not the harness's answer"],
])("tells a board that answers %j from one with the harness", async (answer, text) => {
  expect(
    await tested(
      undefined,
      scriptedLink(() => answer),
    ),
  ).toEqual([expect.stringContaining(text)]);
});

it("tests the ports of a bench file, and exits 1 for a problem", async () => {
  const { meter, board } = bench((marker) => marker << 1);
  // The meter is held to about real time, so that the board's answers come as promptly as on a bench.
  const read = () => new Promise((resolve) => setTimeout(resolve, 50)).then(() => meter.read(0));
  const ports = [await onSocket({ write: (bytes) => meter.write(bytes), read }), await onSocket(board)].map(
    ({ port }) => port,
  );
  const file = scratchFile(
    "bench.yaml",
    `meter: { type: ppk2, voltage: 3.3V, timeout: 60s, port: "${ports[0]}" }\nboard: { target: avr, port: "${ports[1]}" }\nmarker: D0`,
  );
  const { status, out } = await wattomata(["doctor", "--bench", file, "--json"]);
  expect([status, JSON.parse(out).findings.slice(-3)]).toMatchObject([
    1,
    [
      { subject: "meter", status: "ok" },
      { subject: "board", status: "ok" },
      { status: "problem", nextStep: expect.stringContaining("D1") },
    ],
  ]);
});
