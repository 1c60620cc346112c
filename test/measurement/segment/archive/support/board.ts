// A simulated radio under dfatool's benchmark firmware, with the true cost of everything.

import { range } from "../../../../../src/core/arrays.js";
import { seededRandom } from "../../../../../src/core/random.js";
import { code128 } from "../../../../../src/measurement/segment/archive/barcode/code128.js";

export const VOLTS = 3.3;
export const SLEEP_MS = 40;
export const STATE_W: Record<string, number> = { UNINITIALIZED: 0.9e-3, IDLE: 0.7e-3, RX: 4e-3 };
const RATES: Record<string, number> = { RATE_1M: 1000, RATE_2M: 2000 };

const edge = (name: string, origin: string, destination: string, more = {}) => ({
  name,
  origin,
  destination,
  arguments: [] as string[],
  ...more,
});
const withArgument = (name: string, values: unknown[], map = {}) => ({
  arguments: [name],
  argument_values: [values],
  arg_to_param_map: map,
});

export const PTA = {
  parameters: ["rate"],
  initial_param_values: [null],
  transitions: [
    edge("setup", "UNINITIALIZED", "IDLE", { set_param: { rate: "RATE_1M" } }),
    ...range(8).map((index) => edge(`unused${index}`, "IDLE", "IDLE")),
    edge("setRate", "IDLE", "IDLE", withArgument("rate", Object.keys(RATES), { 0: "rate" })),
    edge("send", "IDLE", "IDLE", withArgument("length", [8, 32])),
    edge("listen", "IDLE", "RX"),
    edge("stop", "RX", "IDLE"),
  ],
};

export interface TrueCall {
  name: string;
  args: unknown[];
  origin: string;
  state: string;
  rateBefore: number | null;
  rate: number;
  duration_s: number;
  power_W: number;
}

/** Each starts in the initial state, as dfatool's do. */
export function walks(count: number, seed = 1): TrueCall[][] {
  const random = seededRandom(seed);
  return range(count).map(() => {
    const walk: TrueCall[] = [];
    for (const index of range(6)) {
      const [origin, rateBefore] = [walk.at(-1)?.state ?? "UNINITIALIZED", walk.at(-1)?.rate ?? null];
      const name =
        index === 0 ? "setup" : origin === "RX" ? "stop" : random.pick(["setRate", "send", "send", "listen"]);
      const args =
        name === "send" ? [random.pick([8, 32])] : name === "setRate" ? [random.pick(Object.keys(RATES))] : [];
      const rate = RATES[String(args[0])] ?? rateBefore ?? 1000;
      const duration_s = name === "send" ? 1e-3 + (0.25 * Number(args[0])) / rate : name === "setup" ? 6e-3 : 1.5e-3;
      const state = name === "listen" ? "RX" : "IDLE";
      walk.push({ name, args, origin, state, rateBefore, rate, duration_s, power_W: name === "send" ? 9e-3 : 6.5e-3 });
    }
    return walk;
  });
}

export interface Firmware {
  sync: "pulses" | "barcode" | "trigger";
  /** How much longer the board's second is than the meter's. */
  slowness?: number;
  led_W?: number;
  /** The LED pulses' true length. */
  pulse_s?: number;
  /** Delays that replace the sleep after a call. */
  delays_s?: Record<string, number>;
  report_s?: number;
  /** The call whose barcode stays dark. */
  darkCode?: number;
}

/** What the board draws and what its pin does, on the meter's clock, and what its own timer says. */
export function runFirmware(
  plan: TrueCall[][],
  { sync, slowness = 1, led_W = 12e-3, pulse_s = 1, delays_s = {}, report_s = 0.07, darkCode }: Firmware,
) {
  const random = seededRandom(7);
  const stretches: Array<{ end_s: number; power_W: number }> = [];
  const [pinEdges, stays_s] = [[] as number[], [] as number[]];
  let [now_s, state] = [0, "UNINITIALIZED"];
  const pass = (duration_s: number, power_W: number) => {
    now_s += duration_s;
    stretches.push({ end_s: now_s, power_W });
  };
  const wait = (board_s: number, extra_W = 0) => pass(board_s * slowness, (STATE_W[state] as number) + extra_W);
  const pulse = () => {
    pinEdges.push(now_s, now_s + 2e-6, now_s + pulse_s * slowness, now_s + pulse_s * slowness + 2e-6);
    wait(pulse_s, led_W);
    wait(0.25);
  };
  const announce = ({ name }: TrueCall) => {
    const modules = code128(`T${PTA.transitions.findIndex((other) => other.name === name)}`);
    wait(0.06);
    for (const index of range(8 * Math.ceil(modules.length / 8)))
      wait(0.005 + 8e-6, stays_s.length === darkCode ? 0 : led_W * (modules[index] ?? 0));
    wait(0.06);
  };
  wait(sync === "trigger" ? 10.5 : 2.5);
  if (sync === "pulses") pulse();
  for (const walk of plan) {
    for (const call of walk) {
      if (sync === "barcode") announce(call);
      pinEdges.push(now_s);
      pass(call.duration_s + (sync === "trigger" ? 20e-6 : 0), call.power_W);
      pinEdges.push(now_s);
      state = call.state;
      const stay_s = (delays_s[call.name] ?? SLEEP_MS / 1000) + 3e-4 * random.uniform();
      wait(stay_s);
      if (call === walk.at(-1)) wait(report_s, 1.5e-3);
      stays_s.push(stay_s + (call === walk.at(-1) ? report_s : 0));
    }
  }
  if (sync === "pulses") for (const _ of range(2)) pulse();
  wait(0.3);
  return { stretches, pinEdges, stays_s, end_s: now_s, slowness };
}

export type BoardRun = ReturnType<typeof runFirmware>;

/** The energy up to each of some ascending times. */
export function energyCounter({ stretches }: BoardRun) {
  let [index, reached_s, total_J] = [0, 0, 0];
  return (time_s: number) => {
    for (let stretch = stretches[index]; stretch && reached_s < time_s; stretch = stretches[index]) {
      const until_s = Math.min(time_s, stretch.end_s);
      total_J += (until_s - reached_s) * stretch.power_W;
      reached_s = until_s;
      if (until_s === stretch.end_s) index++;
    }
    return total_J;
  };
}
