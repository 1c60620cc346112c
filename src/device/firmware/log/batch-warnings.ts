import { at, groupBy, unique } from "../../../core/arrays.js";
import type { KnownWarning } from "../../../core/observer.js";
import { median } from "../../../core/statistics.js";
import { formatCount, formatQuantity } from "../../../core/units.js";
import type { BatchLog } from "./batch-events.js";

/** With fewer ticks than this, a call's logged length may be off by over 10 %. */
const MIN_TICKS = 10;
/** From this rate on, the timer resolves more than the meters do. */
const FINE_TIMER_HZ = 1e6;

function negativeResultWarnings({ negativeResults }: BatchLog): KnownWarning[] {
  return [...groupBy(negativeResults, ({ call }) => call)].map(([call, results]) => {
    const values = unique(results.map(({ returned }) => returned)).slice(0, 3);
    return {
      code: "negative-result",
      call,
      returned: at(values, 0),
      count: results.length,
      message: `${call} returned ${values.join(", ")} (${formatCount(results.length, "time")}). If that is an error code, its figures are those of a failing call`,
      nextStep: `Say what it returns when it works, as in "codegen: { expect: 0 }", or write "expect: any".`,
    };
  });
}

function coarseTimerWarnings({ lengths, timerRate_Hz }: BatchLog): KnownWarning[] {
  if (timerRate_Hz >= FINE_TIMER_HZ) return [];
  const calls = [...groupBy(lengths, ({ call }) => call)].flatMap(([call, uses]) =>
    median(uses.map(({ ticks }) => ticks)) < MIN_TICKS ? call : [],
  );
  if (calls.length === 0) return [];
  const message = `the board's timer ticks every ${formatQuantity(1 / timerRate_Hz, "s")}, which is too slow to time ${calls.join(", ")} within 10 %`;
  return [
    {
      code: "coarse-timer",
      calls,
      message,
      nextStep: "Use a faster timer in the port, or measure short calls together, as one call.",
    },
  ];
}

export function warningsOf(log: BatchLog): KnownWarning[] {
  const { lostLines, timedOut, skippedCalls, alreadyFired } = log;
  const warnings = [...negativeResultWarnings(log), ...coarseTimerWarnings(log)];
  if (lostLines > 0) {
    warnings.push({
      code: "lost-log-lines",
      message: `${formatCount(lostLines, "line")} of the board's log did not arrive whole`,
      nextStep: "Check the serial cable, or lower the baud rate.",
    });
  }
  if (timedOut.length > 0) {
    const names = unique(timedOut).join(", ");
    warnings.push({
      code: "interrupt-timed-out",
      message: `${names} timed out ${formatCount(timedOut.length, "time")}, which cost ${formatCount(skippedCalls, "call")}`,
      nextStep: "Check its wait_until and the interrupt's wiring, or raise its time_limit.",
    });
  }
  if (alreadyFired.length > 0) {
    const names = unique(alreadyFired).join(", ");
    warnings.push({
      code: "interrupt-already-fired",
      message: `${names} had fired before the wait began, ${formatCount(alreadyFired.length, "time")}, so its timeout and the states around it may be wrong`,
      nextStep: "Check that something clears its wait_until condition, and that the call before it does not block.",
    });
  }
  return warnings;
}
