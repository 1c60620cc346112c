import { at, firstWhere, groupBy, unique } from "../../../core/arrays.js";
import type { Observer } from "../../../core/observer.js";
import { sum } from "../../../core/statistics.js";
import { formatCount, formatQuantity } from "../../../core/units.js";
import type { SurveyedTrace } from "../placement.js";
import type { Segment } from "../types.js";

/** Up to this many steps, a steady current may read a third or more off. */
const MAX_STEPS = 1.5;
/** A meter that counts energy loses nothing between its steps, so only a state with next to no counts is suspect. */
const MAX_COUNTED_STEPS = 0.02;
const MAX_NAMES_SHOWN = 5;

function warnOfLowStates({ trace, survey }: SurveyedTrace, segments: readonly Segment[], observer: Observer): void {
  const { step = 0, watts = 1 } = survey.limits ?? {};
  const limit_W = step * watts * (trace.quantity === "current" ? MAX_STEPS : MAX_COUNTED_STEPS);
  const states = segments.filter(({ kind }) => kind === "state");
  for (const [state, stays] of groupBy(states, ({ name }) => name)) {
    const power_W = sum(stays.map(({ energy_J = 0 }) => energy_J)) / sum(stays.map(({ duration_s }) => duration_s));
    if (!(Math.abs(power_W) <= limit_W)) continue;
    const size = step > 0 ? ` of ${formatQuantity(step, trace.quantity === "current" ? "A" : "W")}` : "";
    observer.warn({
      code: "below-resolution",
      state,
      message: `${state} reads ${formatQuantity(power_W, "W")}, within the meter's step${size}, so its true power is not known`,
      nextStep: "A battery life from it may be far too long. Use a finer range, a larger shunt or another meter.",
    });
  }
}

function warnOfFlatTop({ trace, survey }: SurveyedTrace, segments: readonly Segment[], observer: Observer): void {
  const flatTop = survey.limits?.flatTop;
  if (!flatTop || survey.damage.some(({ cause }) => cause === "clipped")) return;
  const { value, samples, starts_s } = flatTop;
  const holdsTop = ({ start_s, duration_s }: Segment): boolean => {
    const next = firstWhere(starts_s.length, (index) => at(starts_s, index) + survey.period_s / 2 >= start_s);
    return at(starts_s, next) + survey.period_s / 2 < start_s + duration_s;
  };
  const names = unique(segments.filter(holdsTop).map(({ name }) => name));
  if (names.length === 0) return;
  const level = formatQuantity(value, trace.quantity === "current" ? "A" : "W");
  const listed = `${names.slice(0, MAX_NAMES_SHOWN).join(", ")}${names.length > MAX_NAMES_SHOWN ? ", …" : ""}`;
  observer.warn({
    code: "flat-top",
    names,
    message: `the trace has a flat top: ${formatCount(samples, "sample")} read exactly ${level} and none more, so ${listed} may read too low`,
    nextStep: "The meter seems to saturate. Choose a larger range or a smaller shunt.",
  });
}

/** Warns of states below the meter's resolution, and of segments that reach the end of its range. */
export function warnOfMeterLimits(recording: SurveyedTrace, segments: readonly Segment[], observer: Observer): void {
  warnOfLowStates(recording, segments, observer);
  warnOfFlatTop(recording, segments, observer);
}
