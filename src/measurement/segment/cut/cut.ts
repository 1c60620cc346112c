import { at, unique } from "../../../core/arrays.js";
import type { Observer } from "../../../core/observer.js";
import type { Aligned } from "../align.js";
import type { Placed, SurveyedTrace } from "../placement.js";
import type { ReplayedEvent, TimedStep } from "../replay.js";
import type { Segmentation } from "../types.js";
import { account, type EnergyAccounts } from "./account.js";
import { warnOfUnresolved } from "./doubts.js";
import { advanceInterrupts } from "./interrupts.js";
import { levelsAsSeen, levelsOf } from "./levels.js";
import { checkLogByPowers } from "./log-check.js";
import { measuredCalls } from "./measured-calls.js";
import { type Profiles, readProfiles } from "./profiles.js";
import { type Flanked, flank, type Stay } from "./stays.js";
import { findUnlogged } from "./unlogged.js";

export interface CutInput {
  recording: SurveyedTrace;
  aligned: Aligned;
  steps: readonly ReplayedEvent[];
  /** The steps again, given the events before which the trace shows a call that the log lacks. */
  replayWith?(unlogged: ReadonlySet<number>): readonly ReplayedEvent[];
  /** Set if the calls took the marker's pulses in turn: the events before which the stay cannot be trusted. */
  doubtBefore?: ReadonlySet<number>;
  /** Set if nothing is known of the time between the events, which need not be a state. */
  asSeen?: boolean;
  cycleRate_Hz?: number;
}

interface Measured {
  steps: readonly ReplayedEvent[];
  events: Flanked[];
  stays: Stay[];
  profiles: Profiles;
}

async function measure(
  { recording, aligned, doubtBefore }: CutInput,
  steps: readonly ReplayedEvent[],
  observer: Observer,
): Promise<Measured> {
  const current = (event: Placed): Placed => {
    const step = at(steps, event.step.event - 1) as TimedStep;
    return step === event.step ? event : { ...event, step };
  };
  const stretches = aligned.stretches.map((stretch) => stretch.map(current));
  const events = flank(steps, stretches, recording.survey, aligned.lag, doubtBefore);
  const stays = unique(events.flatMap(({ before, after }) => [before, after]));
  return { steps, events, stays, profiles: await readProfiles(recording, stays, aligned.lag, observer) };
}

/** Shares the trace's energy out between the placed events and the states around them. */
export async function cut(
  input: CutInput,
  observer: Observer,
): Promise<Segmentation & { steps: readonly ReplayedEvent[] }> {
  const { recording, aligned, cycleRate_Hz } = input;
  const { lag, alignment } = aligned;
  const first = await measure(input, input.steps, observer);
  const unlogged = findUnlogged(first.events, first.stays, first.profiles, aligned.strayPulses);
  const { steps, events, stays, profiles } =
    unlogged.size > 0 && input.replayWith ? await measure(input, input.replayWith(unlogged), observer) : first;
  const levels = input.asSeen ? levelsAsSeen(stays, profiles, lag) : levelsOf(stays, profiles, lag, observer);
  const ledger: EnergyAccounts = {
    steps,
    events,
    levels,
    latencies: advanceInterrupts(events, levels),
    blur_s: recording.survey.period_s + lag.decay_s,
    rate: 1 / (1 + alignment.rateError),
    cycleRate_Hz,
  };
  const calls = measuredCalls(ledger, stays, profiles);
  checkLogByPowers(calls, aligned, recording.trace.source, observer);
  warnOfUnresolved(calls, lag.doubt_s, alignment.anchor === "marker", observer);
  return { ...account(ledger), alignment, steps };
}
