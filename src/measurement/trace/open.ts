import type { ByteSource } from "../../core/byte-source.js";
import { UsageError } from "../../core/errors.js";
import { type Observer, silent } from "../../core/observer.js";
import type { TraceOptions } from "./options.js";
import { withPlausibilityCheck } from "./plausibility.js";
import { withSpikeFilter } from "./range-switches.js";
import { type FormatOption, type RecognisedFormat, recognise } from "./recognise.js";
import { withConditions } from "./signals/conditions.js";
import { ALL_TIME } from "./slice.js";
import type { Trace } from "./types.js";
import { withVoltage } from "./voltage.js";
import { type Warn, warnOnce } from "./warnings.js";
import { cropped } from "./within.js";

/** `--digital` is not among them, since it applies to every format. */
const FLAGS: ReadonlyArray<[FormatOption, string]> = [
  ["columns", "--column"],
  ["shunt_ohm", "--shunt"],
  ["current", "--current"],
  ["rate_Hz", "--rate"],
  ["decimal", "--decimal"],
  ["node", "--node"],
  ["sheet", "--sheet"],
];

function warnOfUnused(file: string, { kind, takes }: RecognisedFormat, options: TraceOptions, warn: Warn): void {
  const isGiven = (option: FormatOption): boolean =>
    Boolean(option === "columns" ? options.columns?.size : options[option]);
  const flags = FLAGS.filter(([option]) => isGiven(option) && !takes.includes(option)).map(([, flag]) => flag);
  if (flags.length === 0) return;
  const message = `${flags.join(" and ")} ${flags.length > 1 ? "have" : "has"} no effect on ${kind}`;
  warn({ code: "option-unused", message, place: { file }, nextStep: `Leave out ${flags.join(" and ")}.` });
}

/** Opens a recording of ours, or a file or folder of a meter's own software, also packed with gzip, xz or zip. */
export async function openTrace(
  source: string | ByteSource,
  options: TraceOptions = {},
  observer: Observer = silent,
): Promise<Trace> {
  const { voltage_V, spikeFilter, from_s = ALL_TIME.from_s, to_s = ALL_TIME.to_s } = options;
  if (from_s >= to_s) throw new UsageError("--from must lie before --to");
  const warn = warnOnce(observer);
  const format = await recognise(source, warn);
  warnOfUnused(typeof source === "string" ? source : source.name, format, options, warn);
  let trace = await format.open(options, warn, (text) => observer.note(text));
  if (spikeFilter !== undefined) trace = withSpikeFilter(trace, spikeFilter, warn);
  if (Number.isFinite(from_s) || Number.isFinite(to_s)) trace = cropped(trace, { from_s, to_s });
  if (voltage_V !== undefined) trace = withVoltage(trace, voltage_V, warn);
  if (!format.takes.includes("digital")) trace = withConditions(trace, options, warn);
  return withPlausibilityCheck(trace, warn);
}
