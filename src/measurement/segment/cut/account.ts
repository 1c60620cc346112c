import { at } from "../../../core/arrays.js";
import type { DropCause } from "../dropped.js";
import type { ReplayedEvent } from "../replay.js";
import { callRow, droppedRow, stateRow, timeoutOf } from "../rows.js";
import type { DroppedSegment, Segment } from "../types.js";
import type { StateLevel } from "./levels.js";
import type { EventWithStays, Stay } from "./stays.js";

export interface EnergyAccounts {
  steps: readonly ReplayedEvent[];
  events: readonly EventWithStays[];
  levels: ReadonlyMap<Stay, StateLevel>;
  /** How finely the meter tells one moment from the next: a sample and the supply's time constant. */
  resolution_s: number;
  /** The meter's seconds in one of the board's. */
  rate: number;
  cycleRate_Hz?: number;
  /** How long before the board noticed it an interrupt had fired, by its event. */
  latencies: ReadonlyMap<number, number>;
}

/** A call that touches its neighbour is kept if it is this many times longer than the time that may belong to either. */
const SEPARABLE = 25;

function levelOf({ levels }: EnergyAccounts, stay: Stay): StateLevel {
  return levels.get(stay) as StateLevel;
}

function callCause(accounts: EnergyAccounts, event: EventWithStays): DropCause | undefined {
  if (event.cause) return event.cause;
  if (event.step.uncertain) return "rowsMissing";
  for (const stay of [event.before, event.after]) {
    const { power_W, unknown_s } = levelOf(accounts, stay);
    if (power_W !== undefined) continue;
    if (stay.cause) return stay.cause;
    if (event.end_s - event.start_s < SEPARABLE * (accounts.resolution_s / 2 + unknown_s)) return "inseparable";
  }
  return undefined;
}

/** What the log says about a call, on the meter's clock. */
function timedRow(
  { steps, rate, latencies, cycleRate_Hz }: EnergyAccounts,
  { step, start_s, end_s }: EventWithStays,
): Segment {
  const row = callRow(step, { start_s, duration_s: end_s - start_s });
  const timeout_s = timeoutOf(steps, step.event - 1);
  if (timeout_s !== undefined) row.timeout_s = timeout_s * rate - (latencies.get(step.event) ?? 0);
  if (cycleRate_Hz) row.cycles = Math.round((step.time.end_s - step.time.start_s) * cycleRate_Hz);
  return row;
}

function accountCall(accounts: EnergyAccounts, event: EventWithStays): Array<Segment | DroppedSegment> {
  const row = timedRow(accounts, event);
  const cause = callCause(accounts, event);
  if (cause) return [...(cause === "inseparable" ? [row] : []), droppedRow("transition", event.step, cause, row)];
  const [before, after] = [levelOf(accounts, event.before), levelOf(accounts, event.after)];
  row.energy_J = after.opening_J - before.closing_J;
  row.power_W = row.duration_s > 0 ? row.energy_J / row.duration_s : 0;
  if (before.power_W !== undefined) row.energyAboveBefore_J = row.energy_J - before.power_W * row.duration_s;
  if (after.power_W !== undefined) row.energyAboveAfter_J = row.energy_J - after.power_W * row.duration_s;
  if (after.settling_J !== undefined) row.settling_J = after.settling_J;
  return [row];
}

/** The stay right after the call. If the harness cuts in at once, it is the stay after that. */
function stayEnteredBy(accounts: EnergyAccounts, index: number): Stay {
  const { after } = at(accounts.events, index);
  const next = accounts.events[index + 1];
  const isCutIn = next?.before === after && (next.step.kind === "busy" || next.step.kind === "pulse");
  return isCutIn && levelOf(accounts, after).power_W === undefined ? stayEnteredBy(accounts, index + 1) : after;
}

function accountState(accounts: EnergyAccounts, index: number): Segment | DroppedSegment {
  const { step } = at(accounts.events, index);
  const stay = stayEnteredBy(accounts, index);
  const extent = { start_s: stay.from_s, duration_s: Math.max(0, stay.to_s - stay.from_s) };
  const { power_W, opening_J, closing_J, settling_J } = levelOf(accounts, stay);
  const cause = stay.cause ?? (step.uncertain ? "rowsMissing" : undefined);
  if (cause || power_W === undefined) return droppedRow("state", step, cause ?? "tooShort", extent);
  const row = stateRow(step, extent);
  row.energy_J = closing_J - opening_J;
  row.power_W = power_W;
  if (settling_J !== undefined) row.settling_J = settling_J;
  return row;
}

/** A row for each call and for the state that it enters, or the reason why there is none. */
export function account(accounts: EnergyAccounts): { segments: Segment[]; dropped: DroppedSegment[] } {
  const [segments, dropped]: [Segment[], DroppedSegment[]] = [[], []];
  const file = (row: Segment | DroppedSegment): unknown => ("reason" in row ? dropped.push(row) : segments.push(row));
  let index = 0;
  for (const step of accounts.steps) {
    const event = accounts.events[index]?.step.event === step.event ? accounts.events[index++] : undefined;
    if (step.kind !== "call") continue;
    const cause = step.time ? "unplaced" : "timeLost";
    for (const row of event ? accountCall(accounts, event) : [droppedRow("transition", step, cause)]) file(row);
    file(event ? accountState(accounts, index - 1) : droppedRow("state", step, cause));
  }
  return { segments, dropped };
}
