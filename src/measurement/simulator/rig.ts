import { resolve } from "node:path";
import { METERS } from "../../../drivers/capabilities.js";
import { createMeter } from "../../../drivers/create.js";
import { WattomataError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import { seededRandom } from "../../core/random.js";
import { readAutomaton } from "../../device/automaton/read.js";
import type { Automaton } from "../../device/automaton/types.js";
import type { Rig } from "../bench/board.js";
import type { Bench } from "../bench/read.js";
import { SimulatedBoard } from "./board.js";
import { simulatedPpk2 } from "./meters/ppk2.js";
import { SimulatedPeripheral } from "./peripheral.js";
import { withRefreshPulses } from "./shapes.js";
import { supplyLine } from "./supply.js";

/** A simulated board and device, and a simulated PPK2 behind the real driver. `salt` keeps the noise of two runs apart. */
export async function simulatedRig(
  automaton: Automaton,
  bench: Bench,
  observer: Observer,
  salt = 0,
): Promise<Omit<Rig, "now">> {
  const {
    seed = 1,
    truth,
    noise = 0.01,
    jitter = 0.003,
    lag = 10e-6,
    clock_error = 0.004,
    wander = 50e-6,
  } = bench.simulation ?? {};
  if (bench.meter && bench.meter.type !== "ppk2") {
    throw new WattomataError(`the simulated bench has no ${bench.meter.type} meter`, {
      nextStep: "Set meter.type to ppk2.",
    });
  }
  const random = seededRandom(seed + 0x10000 * salt);
  const priced = truth === undefined ? automaton : await readAutomaton(resolve(bench.folder, truth), observer);
  const board = new SimulatedBoard(new SimulatedPeripheral(priced, jitter, random), {
    rateError: clock_error,
    wander_s: wander,
  });
  const input = METERS.ppk2.channels.indexOf(bench.marker ?? "");
  const load = supplyLine(
    withRefreshPulses(board),
    { lag_s: lag, noise, markerBit: input >= 0 ? input : undefined },
    random,
  );
  return {
    board: {
      load: async (firmware) => board.start(firmware),
      reset: async (firmware) => board.start(firmware),
      connect: async () => board.connect(!bench.meter),
    },
    meter: bench.meter && createMeter(bench.meter, observer, simulatedPpk2(load, { seed: random.below(2 ** 30) })),
  };
}
