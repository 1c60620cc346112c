import { WattomataError } from "../../src/core/errors.js";
import { didYouMean } from "../../src/core/suggest.js";
import { parseQuantity } from "../../src/core/units.js";
import { sampleStart } from "../../src/measurement/trace/chunk.js";
import type { TraceChunk, TraceHeader } from "../../src/measurement/trace/types.js";

/** An edge, as on an oscilloscope: a condition that holds from the first sample on does not fire. */
export type SampleTrigger =
  { kind: "pin"; channel: string; rising: boolean } | { kind: "current" | "power"; level: number; rising: boolean };

export interface LogTrigger {
  kind: "log";
  text: string;
  /** Default: the line contains `text`. */
  matches?(line: string): boolean;
}

export type Trigger = SampleTrigger | LogTrigger;

const SPELLINGS = 'Write "D0 rises", "D0 falls", "current > 5mA", "current < 10uA" or "log:TEXT".';

export function parseTrigger(text: string): Trigger {
  const [, line] = /^\s*log:\s*(\S.*)$/is.exec(text) ?? [];
  if (line !== undefined) return { kind: "log", text: line };
  const [, quantity, sign, level = ""] = /^(current|power)\s*([<>])=?(.*)$/is.exec(text.trim()) ?? [];
  if (quantity !== undefined) {
    const kind = quantity.toLowerCase() === "power" ? "power" : "current";
    return { kind, level: parseQuantity(level.trim(), kind === "power" ? "W" : "A"), rising: sign === ">" };
  }
  const [, channel, edge = "rises"] = /^([^\s<>=:]+)(?:\s+(rises|falls))?$/i.exec(text.trim()) ?? [];
  if (channel !== undefined) return { kind: "pin", channel, rising: edge.toLowerCase() === "rises" };
  throw new WattomataError(`"${text}" is not a trigger`, { nextStep: SPELLINGS });
}

/** Whether the trigger's condition holds at a sample. */
function conditionOf(trigger: SampleTrigger, header: TraceHeader): (chunk: TraceChunk, index: number) => boolean {
  const { rising } = trigger;
  if (trigger.kind === "pin") {
    const bit = header.channels.indexOf(trigger.channel);
    if (bit >= 0) return ({ digital }, index) => (((digital?.[index] ?? 0) >>> bit) & 1) === Number(rising);
    throw new WattomataError(`the meter has no digital input "${trigger.channel}" to trigger on`, {
      nextStep: header.channels.length > 0 ? didYouMean(trigger.channel, header.channels) : SPELLINGS,
    });
  }
  const { kind, level } = trigger;
  return ({ values, volts }, index) => {
    let value = values[index] as number;
    if (kind !== header.quantity) {
      const supply = volts?.[index] ?? header.voltage_V;
      if (supply === undefined) {
        throw new WattomataError(`the meter measures ${header.quantity}, and no voltage is known to give the ${kind}`, {
          nextStep: `Trigger on the ${header.quantity}.`,
        });
      }
      value = kind === "power" ? value * supply : value / supply;
    }
    return rising ? value > level : value < level;
  };
}

/** A function that takes a stream's chunks in order, and gives the times in each at which the trigger fires. */
export function triggerFinder(trigger: SampleTrigger, header: TraceHeader): (chunk: TraceChunk) => number[] {
  const holds = conditionOf(trigger, header);
  let held = true;
  return (chunk) => {
    const times: number[] = [];
    for (let index = 0; index < chunk.values.length; index++) {
      const now = holds(chunk, index);
      if (now && !held) times.push(sampleStart(chunk, index));
      held = now;
    }
    return times;
  };
}
