import { at, groupBy } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { median, sum } from "../../core/statistics.js";
import { formatCount } from "../../core/units.js";
import { likelyTime, type Pulse, pulsesOf, widthOf } from "./meter/pulses.js";
import type { Survey } from "./meter/survey.js";
import type { ReplayedEvent } from "./replay.js";

export interface ChannelPulses {
  channel: string;
  inverted: boolean;
  pulses: Pulse[];
}

/** A stay this many times longer than its like holds something that the plan does not list, such as a log being sent. */
const OVERLONG = 1.5;

/** With no log to compare, a marker counts as inverted if it is high at both ends and for most of the time. */
export function channelPulses({ toggles, from_s, to_s }: Survey): ChannelPulses[] {
  return [...toggles].map(([channel, list]) => {
    const isHighAtEnds = list[0]?.high === false && list.at(-1)?.high === true;
    const inverted = isHighAtEnds && sum(pulsesOf(list, true).map(widthOf)) < (to_s - from_s) / 2;
    return { channel, inverted, pulses: pulsesOf(list, inverted) };
  });
}

export function timeOfPulse({ on, off }: Pulse): NonNullable<ReplayedEvent["time"]> {
  return { start_s: likelyTime(on), end_s: Math.max(likelyTime(on), likelyTime(off)), epoch: 0 };
}

/** Gives the calls the marker's pulses in turn. One pulse too many or too few would shift all after it, and is refused. */
export function timeByOrder(
  steps: readonly ReplayedEvent[],
  survey: Survey,
  source: string,
): ChannelPulses & { steps: ReplayedEvent[] } {
  const calls = steps.filter(({ kind }) => kind === "call");
  const candidates = channelPulses(survey);
  for (const marked of [calls, calls.filter(({ interrupt }) => !interrupt)]) {
    const marker = candidates.find(({ pulses }) => pulses.length === marked.length);
    if (!marker) continue;
    const times = new Map(marked.map((step, index) => [step, timeOfPulse(at(marker.pulses, index))]));
    return { ...marker, steps: steps.map((step) => ({ ...step, time: times.get(step) })) };
  }
  const counts = candidates.map(({ channel, pulses }) => `${channel} has ${formatCount(pulses.length, "pulse")}`);
  const cause = `there are ${formatCount(calls.length, "call")} without times, and ${counts.join(", ") || "no marker"}`;
  throw new WattomataError(`the calls and the trace do not match: ${cause}`, {
    place: { file: source },
    nextStep: "Each call needs exactly one pulse. Pass the firmware's plan options, or the board's log with its times.",
  });
}

/** The events that follow an overlong stay. */
export function afterOverlongStays(steps: readonly ReplayedEvent[]): Set<number> {
  const stays = steps.slice(1).flatMap(({ time, event }, index) => {
    const { time: earlier, state, name } = at(steps, index);
    return time && earlier ? [{ event, kind: `${state} ${name}`, length_s: time.start_s - earlier.end_s }] : [];
  });
  const overlong = [...groupBy(stays, ({ kind }) => kind).values()].flatMap((group) => {
    const usual_s = median(group.map(({ length_s }) => length_s));
    return group.filter(({ length_s }) => length_s > OVERLONG * usual_s);
  });
  return new Set(overlong.map(({ event }) => event));
}
