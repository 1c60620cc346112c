import { at, unique } from "../../../core/arrays.js";
import type { Observer } from "../../../core/observer.js";
import type { Aligned } from "../align.js";
import type { PlacedCall, SurveyedTrace } from "../placement.js";
import type { ReplayedEvent, TimedStep } from "../replay.js";
import type { Segmentation } from "../types.js";
import { account, type EnergyAccounts } from "./account.js";
import { advanceInterrupts } from "./interrupts.js";
import { levelsAsSeen, levelsOf } from "./levels.js";
import { checkLogByPowers } from "./log-check.js";
import { measuredCalls } from "./measured-calls.js";
import { readStayBins, type StayBins } from "./stay-bins.js";
import { type EventWithStays, type Stay, type StayOptions, withStays } from "./stays.js";
import { findUnlogged } from "./unlogged.js";
import { warnOfUnresolved } from "./unresolved.js";

export interface CutInput extends StayOptions {
  recording: SurveyedTrace;
  aligned: Aligned;
  steps: readonly ReplayedEvent[];
  /** The steps again, given the events before which the trace shows a call that the log lacks. */
  replayWith?(unlogged: ReadonlySet<number>): readonly ReplayedEvent[];
  /** Set if nothing is known of the time between the events, which need not be a state. */
  asSeen?: boolean;
  cycleRate_Hz?: number;
}

interface Measured {
  steps: readonly ReplayedEvent[];
  events: EventWithStays[];
  stays: Stay[];
  stayBins: StayBins;
}

async function measure(input: CutInput, steps: readonly ReplayedEvent[], observer: Observer): Promise<Measured> {
  const { recording, aligned } = input;
  const current = (event: PlacedCall): PlacedCall => {
    const step = at(steps, event.step.event - 1) as TimedStep;
    return step === event.step ? event : { ...event, step };
  };
  const stretches = aligned.stretches.map((stretch) => stretch.map(current));
  const events = withStays(steps, stretches, recording.survey, aligned.lag, input);
  const stays = unique(events.flatMap(({ before, after }) => [before, after]));
  return { steps, events, stays, stayBins: await readStayBins(recording, stays, aligned.lag, observer) };
}

function judgeCalls(
  { recording, aligned }: CutInput,
  accounts: EnergyAccounts,
  stays: readonly Stay[],
  stayBins: StayBins,
  observer: Observer,
): void {
  const calls = measuredCalls(accounts, stays, stayBins, recording.survey.period_s);
  const hasMarker = aligned.alignment.anchor === "marker";
  checkLogByPowers(calls, aligned, recording.trace.source, observer);
  warnOfUnresolved(calls, aligned.lag.uncertainty_s, recording.survey.period_s, hasMarker, observer);
}

/** Shares the trace's energy out between the placed events and the states around them. */
export async function cut(
  input: CutInput,
  observer: Observer,
): Promise<Segmentation & { steps: readonly ReplayedEvent[] }> {
  const { recording, aligned, cycleRate_Hz } = input;
  const { lag, alignment } = aligned;
  const first = await measure(input, input.steps, observer);
  const unlogged = findUnlogged(first.events, first.stays, first.stayBins, aligned.strayPulses);
  const { steps, events, stays, stayBins } =
    unlogged.size > 0 && input.replayWith ? await measure(input, input.replayWith(unlogged), observer) : first;
  const levels = (input.asSeen ? levelsAsSeen : levelsOf)(stays, stayBins, lag, observer);
  const accounts: EnergyAccounts = {
    steps,
    events,
    levels,
    latencies: advanceInterrupts(events, levels),
    resolution_s: recording.survey.period_s + lag.decay_s,
    rate: 1 / (1 + alignment.rateError),
    cycleRate_Hz,
  };
  judgeCalls(input, accounts, stays, stayBins, observer);
  return { ...account(accounts), alignment, steps };
}
