import { wordsOf } from "../../../core/table/header-units.js";
import type { BaseUnit } from "../../../core/units.js";
import type { Signal, WithUnit } from "./signal.js";

/** Statistics and settings that stand beside a signal. */
const NOT_THE_SIGNAL = /^(?:min|max|minimum|maximum|std|stddev|rms|p2p|peak|limit|range|set|setpoint|setting)$/;

export const hasWord = ({ stem }: Signal, pattern: RegExp): boolean => wordsOf(stem).some((word) => pattern.test(word));
export const isMain = (signal: Signal): boolean => hasWord(signal, /^main$/);
export const isAuxiliary = (signal: Signal): boolean => hasWord(signal, NOT_THE_SIGNAL);

/** Applies each test in turn, unless it would leave nothing. */
export function preferring<T>(items: T[], ...tests: Array<(item: T) => boolean>): T[] {
  return tests.reduce((left, test) => (left.length > 1 && left.some(test) ? left.filter(test) : left), items);
}

/** The likeliest of the signals that are measured in `base`. */
export function measuredIn<S extends Signal>(signals: readonly S[], base: BaseUnit): Array<WithUnit<S>> {
  return preferring(
    signals.filter((signal): signal is WithUnit<S> => signal.unit?.base === base),
    ({ chosen }) => chosen,
    (signal) => !isAuxiliary(signal),
    isMain,
  );
}
