// The files that dfatool would have written of a simulated run.
import { packTar } from "modern-tar";
import { range } from "../../../../../src/core/arrays.js";
import { seededRandom } from "../../../../../src/core/random.js";
import { scratchFile } from "../../../../support/scratch.js";
import { type BoardRun, energyCounter, PTA, SLEEP_MS, type TrueCall, VOLTS } from "./board.js";

export const SHUNT = 330;

export function etlog(run: BoardRun) {
  const [energyAt, random] = [energyCounter(run), seededRandom(2)];
  let text = "# Timestamp[us] Current[nA] Voltage[mV] Energy[nJ]\n";
  for (let row = 0, time_us = 1320; time_us < run.end_s * 1e6; time_us += ++row % 5 ? 213 : 410) {
    text += `${time_us} 0 3300 ${Math.round(energyAt(time_us / 1e6) * 1e9 + 10 * random.uniform())}\n`;
  }
  return text;
}

function sampled(run: BoardRun, period_s: number) {
  const energyAt = energyCounter(run);
  return new Float64Array(Math.floor(run.end_s / period_s)).map((_, index) => {
    const before_J = energyAt(index * period_s);
    return (energyAt((index + 1) * period_s) - before_J) / period_s / VOLTS;
  });
}

/** Slot 1 logs a voltage that is not the benchmark's, and slot 2 another load. */
export function dlog(run: BoardRun) {
  const channel = (id: number) =>
    `<channel id="${id}"><sense_volt>${2 - id}</sense_volt><sense_curr>1</sense_curr></channel>\n`;
  const header = `<dlog>\n${channel(1)}${channel(2)}<frame><tint>0.0002048</tint></frame>\n</dlog>\n`;
  const records = Float32Array.from([...sampled(run, 0.0002048)].flatMap((amperes) => [3.25, amperes, 1]));
  return Buffer.concat([Buffer.from(header), Buffer.alloc(8, 0xff), Buffer.from(records.buffer).swap32()]);
}

export function tar(members: Record<string, unknown>) {
  const bytesOf = (content: unknown) =>
    content instanceof Uint8Array
      ? content
      : Buffer.from(typeof content === "string" ? content : JSON.stringify(content));
  return packTar(
    Object.entries(members).map(([name, content]) => ({
      header: { name, size: bytesOf(content).length },
      body: bytesOf(content),
    })),
  );
}

export const tarFile = async (members: Record<string, unknown>) =>
  scratchFile("20201023-101500-radio.tar", await tar(members));
export const mim = (words: Uint32Array) => tar({ "/tmp/mimosa//mimosa_scale_1.tmp": new Uint8Array(words.buffer) });

/** A meter with an offset and a gain error, whose current lags two samples behind its trigger. */
export function mimosaWords(run: BoardRun) {
  const amperes = sampled(run, 1e-5)
    .fill(0, 0, 200_000)
    .fill(VOLTS / 984, 200_000, 400_000)
    .fill(VOLTS / 99_013, 400_000, 600_000);
  const words = new Uint32Array(amperes.length).map(
    (_, index) => Math.round(100 + (0.97 * (amperes[index - 2] ?? 0) * SHUNT * 65_535) / 1.836) << 4,
  );
  for (const call of range(run.pinEdges.length / 2)) {
    const [from = 0, to = 0] = run.pinEdges.slice(2 * call, 2 * call + 2).map((time_s) => Math.round(time_s * 1e5));
    for (let index = from; index < to; index++) words[index] = (words[index] as number) | 8;
  }
  return words;
}

/** The `traces` of a part, with the timer's durations of each run. */
export function tracesOf(plan: TrueCall[][], runs: BoardRun[]) {
  let index = 0;
  const timed = (duration_s: (run: BoardRun) => number) =>
    runs.length > 0 ? { offline_aggregates: { duration: runs.map((run) => 1e6 * duration_s(run)) } } : {};
  return plan.map((walk, id) => ({
    id,
    ...(id === 0 && { start_offset: runs.map(() => 250_000) }),
    trace: walk.flatMap(({ name, args, state, rateBefore, rate, duration_s }): Array<Record<string, unknown>> => {
      const stay = index++;
      return [
        {
          isa: "transition",
          name,
          args,
          parameter: { rate: rateBefore },
          ...timed(({ slowness }) => duration_s / slowness),
        },
        { isa: "state", name: state, parameter: { rate }, ...timed(({ stays_s }) => stays_s[stay] as number) },
      ];
    }),
  }));
}

export const ptalog = (traces: unknown[], files: unknown[], sync?: string, more = {}) => ({
  opt: { sleep: SLEEP_MS, ...(sync && { energytrace: { sync } }) },
  pta: PTA,
  traces,
  files,
  configs: traces.map(() => ({ voltage: String(VOLTS), shunt: String(SHUNT) })),
  ...more,
});
