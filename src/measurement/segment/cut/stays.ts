import { at, groupBy } from "../../../core/arrays.js";
import { median } from "../../../core/statistics.js";
import type { DropCause } from "../dropped.js";
import { relevantDamageIn, type Survey } from "../meter/survey.js";
import type { Lag, PlacedCall } from "../placement.js";
import type { ReplayedEvent } from "../replay.js";

/** A stretch in one state. It is the whole time between two events, or the part beside one that can be trusted. */
export interface Stay {
  /** The row whose state and parameters hold. */
  step: ReplayedEvent;
  from_s: number;
  to_s: number;
  /** How far the events at its ends may be misplaced, as a standard deviation. */
  deviation_s: number;
  /** Whether an interrupt ends it. */
  interrupted?: boolean;
  /** Why it is only a part. */
  cause?: DropCause;
}

/** An event with the stays on both sides. */
export interface EventWithStays extends PlacedCall {
  before: Stay;
  after: Stay;
  /** Why its own energy cannot be known. */
  cause?: DropCause;
}

export interface StayOptions {
  /** Set if the calls took the marker's pulses in turn: the events before which the stay cannot be trusted. */
  unreliableBefore?: ReadonlySet<number>;
  /** How long the last state lasts, where that is known. */
  lastStay_s?: number;
}

/** Of the usual stay, this much is taken to be quiet beside an event whose neighbour is not known. */
const QUIET_SHARE = 0.5;
const LAST_STAY_SHARE = 0.95;
/** An event is left out if its place is uncertain by more than this share of the usual stay. */
const MAX_DEVIATION_SHARE = 0.1;

/** How long the stays in each state usually are, and those in any state. Beside a single event, they have no end. */
function usualStays(stretches: readonly PlacedCall[][]): (state?: string) => number {
  const pauses = stretches.flatMap((events) =>
    events.slice(1).flatMap(({ step, start_s }, index) => {
      const previous = at(events, index);
      return step.event === previous.step.event + 1
        ? [{ state: previous.step.state, length_s: start_s - previous.end_s }]
        : [];
    }),
  );
  const typical = (some: typeof pauses): number => median(some.map(({ length_s }) => length_s));
  const byState = new Map([...groupBy(pauses, ({ state }) => state)].map(([state, some]) => [state, typical(some)]));
  const overall_s = pauses.length > 0 ? typical(pauses) : Number.POSITIVE_INFINITY;
  return (state) => (state === undefined ? undefined : byState.get(state)) ?? overall_s;
}

/** Why the log says nothing reliable about the time after an event. `later` is the next one on the same map. */
function logCause(steps: readonly ReplayedEvent[], earlier: PlacedCall, later?: PlacedCall): DropCause | undefined {
  const next = steps[earlier.step.event];
  if (!next) return undefined;
  if (!next.time) return "timeLost";
  if (next.afterMissingRows) return "rowsMissing";
  return later?.step.event === next.event ? undefined : "unplaced";
}

class StayBuilder {
  private readonly usual: (state?: string) => number;

  constructor(
    private readonly steps: readonly ReplayedEvent[],
    stretches: readonly PlacedCall[][],
    private readonly survey: Survey,
    private readonly lag: Lag,
  ) {
    this.usual = usualStays(stretches);
  }

  isPlacedWell({ deviation_s }: PlacedCall): boolean {
    return deviation_s <= Math.max(MAX_DEVIATION_SHARE * this.usual(), this.survey.period_s);
  }

  first(event: PlacedCall): Stay {
    return this.tail(
      event,
      Math.min(QUIET_SHARE * this.usual(event.step.sourceState), this.survey.to_s - this.survey.from_s),
      "unplaced",
    );
  }

  /** A log does not say how long the last state lasts, so unless `known_s` does, it lasts as long as usual. */
  last(event: PlacedCall, known_s?: number): Stay {
    const cause = logCause(this.steps, event);
    const usual_s = this.usual(event.step.state);
    const left_s = Math.max(0, this.survey.to_s - event.end_s);
    const length_s = known_s ?? (cause ? QUIET_SHARE : LAST_STAY_SHARE) * usual_s;
    const isLongEnough =
      known_s !== undefined || usual_s === Number.POSITIVE_INFINITY || left_s > QUIET_SHARE * usual_s;
    const stay = this.head(event, Math.min(length_s, isLongEnough ? left_s : left_s + this.survey.period_s), cause);
    return stay.cause === "outside" && isLongEnough && left_s > 0 ? { ...stay, cause: undefined } : stay;
  }

  between(earlier: PlacedCall, later: PlacedCall, onOneMap: boolean): [after: Stay, before: Stay] {
    const length_s = later.start_s - earlier.end_s;
    const cause = logCause(this.steps, earlier, onOneMap ? later : undefined);
    if (cause) {
      const quiet = (state: string): number => Math.max(0, Math.min(QUIET_SHARE * this.usual(state), length_s / 3));
      return [
        this.head(earlier, quiet(earlier.step.state), cause),
        this.tail(later, quiet(later.step.sourceState), cause),
      ];
    }
    // Only an interrupt can come while a call is under way.
    const overlaps = length_s < -this.survey.period_s && !later.step.interrupt;
    const stay = this.head(earlier, length_s, overlaps ? "overlapping" : undefined);
    if (overlaps) return [stay, stay];
    if (stay.cause) return [stay, this.tail(later, length_s, stay.cause)];
    stay.deviation_s = Math.max(earlier.deviation_s, later.deviation_s);
    stay.interrupted = later.step.interrupt;
    return [stay, stay];
  }

  /** The stay after an event, cut short at the first damage. */
  private head({ step, end_s, deviation_s }: PlacedCall, length_s: number, cause?: DropCause): Stay {
    const damage = relevantDamageIn(this.survey, end_s, end_s + length_s)[0];
    const to_s = damage ? Math.max(end_s, damage.from_s - this.lag.delay_s) : end_s + length_s;
    return { step, from_s: end_s, to_s, deviation_s, cause: cause ?? damage?.cause };
  }

  /** The stay before an event, from the last damage on. */
  private tail({ step, start_s, deviation_s }: PlacedCall, length_s: number, cause: DropCause): Stay {
    const damage = relevantDamageIn(this.survey, start_s - length_s, start_s).at(-1);
    const from_s = damage ? Math.min(start_s, damage.to_s) : start_s - length_s;
    const holding = this.steps[step.event - 2] ?? { ...step, state: step.sourceState };
    return { step: holding, from_s, to_s: start_s, deviation_s, cause: damage?.cause ?? cause };
  }
}

/** The events that are placed closely enough, in order, each with its stays. Neighbours share a whole stay. */
export function withStays(
  steps: readonly ReplayedEvent[],
  stretches: readonly PlacedCall[][],
  survey: Survey,
  lag: Lag,
  { unreliableBefore = new Set(), lastStay_s }: StayOptions,
): EventWithStays[] {
  const builder = new StayBuilder(steps, stretches, survey, lag);
  const isOutside = ({ start_s, end_s }: PlacedCall): boolean => end_s < survey.from_s || start_s > survey.to_s;
  const events = stretches.flatMap((stretch) =>
    stretch.filter((event) => builder.isPlacedWell(event) || isOutside(event)),
  );
  const openers = new Set([...unreliableBefore, ...stretches.map((stretch) => stretch[0]?.step.event)]);
  let pending: Stay | undefined;
  return events.map((event, index) => {
    const next = events[index + 1];
    const before = pending ?? builder.first(event);
    const [after, following] = next
      ? builder.between(event, next, !openers.has(next.step.event))
      : [builder.last(event, lastStay_s)];
    pending = following;
    const { step, start_s, end_s, deviation_s } = event;
    return {
      step,
      start_s,
      end_s,
      deviation_s,
      before,
      after,
      cause: relevantDamageIn(survey, start_s, end_s)[0]?.cause,
    };
  });
}
