import { at } from "../../../../core/arrays.js";
import { WattomataError } from "../../../../core/errors.js";
import { median } from "../../../../core/statistics.js";
import { formatCount } from "../../../../core/units.js";
import type { Trace } from "../../../trace/types.js";
import { storedDuration } from "../led-pulses.js";
import { BARCODE_PAUSE_S, type RepetitionTimeline } from "../timeline.js";
import type { Benchmark, FirmwareImage } from "../types.js";
import { findBarcodes, NOMINAL_MODULE_S } from "./find.js";

/** Nothing marks the end of the last report, which is over well within this. */
const LAST_REPORT_S = 1;

/**
 * On the meter's clock, from the code before each call. The firmware pads a code to whole bytes, and then pauses.
 * dfatool's loader counts that padding wrongly; this follows the firmware.
 */
export async function barcodeTimeline(
  trace: Trace,
  { pta, sleep_s = 0 }: Benchmark,
  { visits }: FirmwareImage,
  repetition: number,
): Promise<RepetitionTimeline> {
  const codes = await findBarcodes(trace, pta.transitions.length);
  if (codes.length !== visits.length) {
    throw new WattomataError(
      `the trace shows ${formatCount(codes.length, "barcode")} for ${formatCount(visits.length, "call")}`,
    );
  }
  const module_s = median(codes.map((code) => code.module_s));
  const slowness = module_s / NOMINAL_MODULE_S;
  const announcements = codes.map(({ centre_s, modules }) => ({
    start_s: centre_s - (modules * module_s) / 2,
    end_s: centre_s + (modules * module_s) / 2,
  }));
  const calls = visits.map(({ name, durations_s }, index) => {
    const { id, modules } = at(codes, index);
    const announced = at(pta.transitions, id).name;
    if (announced !== name)
      throw new WattomataError(`barcode ${index + 1} announces ${announced}, and the log has ${name}`);
    const start_s =
      at(announcements, index).start_s + 8 * Math.ceil(modules / 8) * module_s + BARCODE_PAUSE_S * slowness;
    return { start_s, end_s: start_s + storedDuration(durations_s, repetition, name) * slowness };
  });
  return { calls, end_s: at(calls, calls.length - 1).end_s + sleep_s + LAST_REPORT_S, pulses: [], announcements };
}
