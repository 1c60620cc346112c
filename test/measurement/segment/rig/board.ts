import { type Random, seededRandom } from "../../../../src/core/random.js";
import type { BoardEvent } from "../../../../src/device/firmware/events.js";
import { shapedCall, withRefreshPulses } from "../../../../src/measurement/simulator/shapes.js";
import type { Device, Span } from "./devices.js";

export interface BoardOptions {
  calls: number;
  dwell_s: number;
  /** Each stay is longer than the dwell time by up to this share. */
  dwellJitter: number;
  lead_s: number;
  loadPulses: boolean;
  busyEvery: number;
  /** The board starts again, with its clock at 0, before the call of this number. */
  restartAt: number;
  rateError: number;
  wander_s: number;
  tick_s: number;
  /** Calls are plain rectangles and sleep is flat, where otherwise they have the simulator's shapes. */
  square: boolean;
}

/** A call as it really happened, on the meter's clock. */
export interface TrueCall {
  event: number;
  name: string;
  start_s: number;
  end_s: number;
  energy_J: number;
  state: string;
  state_W: number;
  n: number;
}

const energyOf = (spans: Span[]) => spans.reduce((total, [seconds, watts]) => total + seconds * watts, 0);

function refreshed(load: Span[], end_s: number): Span[] {
  let next = 0;
  const source = withRefreshPulses({
    advance() {
      const [duration_s, power_W] = load[next++] ?? [1, load[load.length - 1][1]];
      return { duration_s, power_W };
    },
  });
  const spans: Span[] = [];
  for (let now = 0; now < end_s; now += spans[spans.length - 1][0]) {
    const { duration_s, power_W } = source.advance(Infinity);
    spans.push([duration_s, power_W]);
  }
  return spans;
}

/** Runs random calls, and gives the load, the log and the truth. */
export function runBoard(device: Device, options: BoardOptions, random: Random) {
  const { dwell_s, rateError, wander_s, tick_s } = options;
  const load: Span[] = [];
  const events: BoardEvent[] = [];
  const truth: TrueCall[] = [];
  let [now, state, n, zero] = [0, "UNINITIALIZED", 1, -100 * random.uniform()];
  const [turn, phase] = [(9 + 9 * random.uniform()) / Math.max(8, options.calls * dwell_s), 6 * random.uniform()];
  const boardTime = (t: number) =>
    Math.floor(((t - zero) * (1 + rateError) + wander_s * Math.sin(turn * t + phase)) / tick_s) * tick_s;
  const draw = (spans: Span[]) => {
    const start_s = boardTime(now);
    for (const span of spans) [now] = [now + span[0], load.push(span)];
    return { start_s, end_s: boardTime(now) };
  };
  const stateSpans = (seconds: number, extra_W = 0): Span[] => {
    const power = device.states[state](n, seconds);
    return typeof power === "number" ? [[seconds, power + extra_W]] : power.map(([s, w]) => [s, w + extra_W]);
  };
  const harness = (kind: "pulse" | "busy", seconds: number, extra_W: number) => {
    events.push({ kind, time: draw(stateSpans(seconds, extra_W)) });
    draw(stateSpans(dwell_s));
  };

  const variation = seededRandom(options.calls);
  const shaped = (name: string, spans: Span[]) =>
    options.square
      ? spans
      : spans.flatMap(([duration_s, power_W]) =>
          shapedCall(name, { duration_s, power_W }, variation).map((part): Span => [part.duration_s, part.power_W]),
        );

  draw(stateSpans(options.lead_s));
  if (options.loadPulses) harness("pulse", 10 * dwell_s, 25e-3);
  for (let count = 1; count <= options.calls; count++) {
    if (count === options.restartAt) {
      [state, zero] = ["UNINITIALIZED", now];
      draw(stateSpans(7.3 * dwell_s));
    }
    const allowed = Object.entries(device.calls).filter(([, { from }]) => from.includes(state));
    const [name, { to, values, draws }] = random.pick(allowed);
    const args = values ? [random.pick(values)] : [];
    n = args[0] ?? n;
    const start_s = now;
    events.push({ kind: "call", call: name, args, time: draw(shaped(name, draws(n))) });
    state = to;
    const interrupt = Object.values(device.calls).find(({ from, after_s }) => after_s && from.includes(state));
    const stay_s = interrupt?.after_s ?? dwell_s * (1 + options.dwellJitter * random.uniform());
    const stay = stateSpans(stay_s);
    const energy_J = energyOf(draws(n));
    truth.push({
      event: events.length,
      name,
      start_s,
      end_s: now,
      energy_J,
      state,
      state_W: energyOf(stay) / stay_s,
      n,
    });
    draw(stay);
    if (count % options.busyEvery === 0 && !interrupt) harness("busy", 0.8 * dwell_s, 3e-3);
  }
  if (options.loadPulses) for (const _ of [1, 2]) harness("pulse", 10 * dwell_s, 25e-3);
  draw(stateSpans(3 * dwell_s));
  return { load: options.square ? load : refreshed(load, now), events, truth, end_s: now };
}
