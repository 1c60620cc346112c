import { parseAutomaton } from "../../../../src/device/automaton/read.js";

/** Seconds at a power in watts. */
export type Span = [seconds: number, watts: number];

/** An imaginary part with one parameter, `n`. A state is a power, or the spans that fill a stay of a given length. */
export interface Device {
  states: Record<string, (n: number, seconds: number) => number | Span[]>;
  calls: Record<
    string,
    { from: string[]; to: string; values?: number[]; after_s?: number; draws: (n: number) => Span[] }
  >;
}

export function dfaOf({ states, calls }: Device): string {
  const lines = Object.entries(calls).map(([name, { from, to, values, after_s }]) => {
    const args = values ? `, arguments: [{name: n, values: [${values}], parameter: n}]` : "";
    return `  ${name}: {src: [${from}], dst: ${to}${args}${after_s ? ", is_interrupt: true" : ""}}`;
  });
  const hasParameter = Object.values(calls).some(({ values }) => values);
  return `${hasParameter ? "parameters: [n]\n" : ""}states: [${Object.keys(states)}]\ntransition:\n${lines.join("\n")}\n`;
}

export const automatonOf = (device: Device) => parseAutomaton(dfaOf(device), "device.dfa");

/** Flash memory: three decades between its states, and calls of up to three phases. */
export const flash: Device = {
  states: { UNINITIALIZED: () => 60e-6, IDLE: () => 45e-6, OFF: () => 4e-6, STREAM: (n) => 9e-3 + n * 0.5e-3 },
  calls: {
    begin: { from: ["UNINITIALIZED"], to: "IDLE", values: [1], draws: () => [[1.1e-3, 6e-3]] },
    speed: { from: ["IDLE"], to: "IDLE", values: [1, 2, 4], draws: () => [[70e-6, 7e-3]] },
    program: {
      from: ["IDLE"],
      to: "IDLE",
      draws: (n) => [
        [800e-6 / n, 8e-3],
        [700e-6, 33e-3],
        [300e-6, 3e-3],
      ],
    },
    open: { from: ["IDLE"], to: "STREAM", draws: () => [[240e-6, 14e-3]] },
    close: { from: ["STREAM"], to: "IDLE", draws: () => [[150e-6, 6e-3]] },
    off: { from: ["IDLE"], to: "OFF", draws: () => [[110e-6, 7e-3]] },
    on: { from: ["OFF"], to: "IDLE", draws: () => [[430e-6, 2e-3]] },
  },
};

/** The flash, with a `program` that draws nothing extra at its two ends. */
export const lateLoad: Device = {
  ...flash,
  calls: {
    ...flash.calls,
    program: {
      ...flash.calls.program,
      draws: (n) => [[300e-6, 45e-6], ...flash.calls.program.draws(n), [100e-6, 45e-6]],
    },
  },
};

/** A processor that spins between calls, and sleeps during them. */
export const dipper: Device = {
  states: { UNINITIALIZED: () => 12e-3, RUN: (n) => 10e-3 + n * 1e-3 },
  calls: {
    clock: { from: ["UNINITIALIZED", "RUN"], to: "RUN", values: [1, 3, 5], draws: () => [[400e-6, 5e-3]] },
    nap: { from: ["RUN"], to: "RUN", draws: (n) => [[n * 500e-6, 1e-3]] },
  },
};

function repeating(pattern: Span[], seconds: number): Span[] {
  const spans: Span[] = [];
  for (let [left, index] = [seconds, 0]; left > 0; index++) {
    const [length, watts] = pattern[index % pattern.length];
    spans.push([Math.min(length, left), watts]);
    left -= length;
  }
  return spans;
}

/** It advertises in bursts, the first of which comes as the state is entered. */
export const beacon: Device = {
  states: {
    UNINITIALIZED: () => 0.3e-3,
    QUIET: () => 0.2e-3,
    ADVERTISING: (_, seconds) =>
      repeating(
        [
          [0.6e-3, 15e-3],
          [1.9e-3, 0.5e-3],
        ],
        seconds,
      ),
  },
  calls: {
    configure: { from: ["UNINITIALIZED", "QUIET"], to: "QUIET", values: [1, 2, 3], draws: (n) => [[n * 200e-6, 4e-3]] },
    start: { from: ["QUIET"], to: "ADVERTISING", draws: () => [[300e-6, 5e-3]] },
    stop: { from: ["ADVERTISING"], to: "QUIET", draws: () => [[350e-6, 6e-3]] },
  },
};

/** One call, always the same. */
export const ticker: Device = {
  states: { UNINITIALIZED: () => 1e-3, READY: () => 1e-3 },
  calls: { tick: { from: ["UNINITIALIZED", "READY"], to: "READY", draws: () => [[500e-6, 9e-3]] } },
};

/** Calls of one length, which only the power after them tells apart. */
export const dimmer: Device = {
  states: { UNINITIALIZED: () => 0.5e-3, LIT: (n) => n * 2e-3 },
  calls: { dim: { from: ["UNINITIALIZED", "LIT"], to: "LIT", values: [1, 2, 4, 8], draws: () => [[300e-6, 30e-3]] } },
};

/** A transmitter that ends its packet by itself. */
export const sender: Device = {
  states: { UNINITIALIZED: () => 0.2e-3, WAIT: () => 0.1e-3, SEND: (n) => 20e-3 + n * 1e-3 },
  calls: {
    power: { from: ["UNINITIALIZED", "WAIT"], to: "WAIT", values: [1, 5], draws: () => [[120e-6, 4e-3]] },
    send: { from: ["WAIT"], to: "SEND", draws: () => [[400e-6, 5e-3]] },
    sent: { from: ["SEND"], to: "WAIT", after_s: 3e-3, draws: () => [] },
  },
};

/** After `heat`, the power takes its time to come down. */
export const cooling = (decay_s: number): Device => ({
  states: {
    UNINITIALIZED: () => 1e-3,
    COLD: () => 1e-3,
    WARM: (_, seconds) =>
      Array.from(
        { length: 200 },
        (_, i): Span => [seconds / 200, 2e-3 + 2e-3 * Math.exp((-(i + 0.5) * seconds) / 200 / decay_s)],
      ),
  },
  calls: {
    heat: { from: ["UNINITIALIZED", "COLD"], to: "WARM", draws: () => [[600e-6, 20e-3]] },
    vent: { from: ["WARM", "COLD"], to: "COLD", draws: () => [[300e-6, 12e-3]] },
  },
});
