// Which of a file's signals give the current or power, and the supply voltage.

import { WattomataError } from "../../../core/errors.js";
import { namesQuantity, wordsOf } from "../../../core/table/header-units.js";
import type { BaseUnit } from "../../../core/units.js";
import type { TraceOptions } from "../options.js";
import type { Warn } from "../warnings.js";
import { derivedByFormula, inBaseUnit } from "./formula.js";
import { hasWord, isAuxiliary, isMain, measuredIn, preferring } from "./names.js";
import { currentThroughShunt, namesSupply } from "./shunt.js";
import { columnFlag, type DerivedSignal, quotedNames, type Signal, unitSymbol, type WithUnit } from "./signal.js";

/** The signals that give a trace's samples. */
export interface SignalChoice<S extends Signal> {
  /** A current or a power, or a charge or an energy. */
  value: DerivedSignal<S>;
  base: BaseUnit;
  volts?: DerivedSignal<S>;
  /** Beside a current, where there is no voltage. */
  power?: DerivedSignal<S>;
  /** The channels of `--digital`. */
  conditions: Array<DerivedSignal<S>>;
}

/** What there is to choose from. */
export interface SignalOffer<S extends Signal> {
  file: string;
  signals: readonly S[];
  /** The mean of a signal's first values, where they are at hand. */
  typicalValue?(signal: S): number;
}

type Supply<S extends Signal> = Pick<SignalChoice<S>, "volts" | "power">;

const NOT_THE_SUPPLY = /shunt|^(?:v?sh|v?sense|v?drop|burden|tx|rx|rf|gpio\d*|marker|sync|trig|trigger)$/;
/** The words that tell the inputs of one meter apart. */
const INPUT = /^(?:main|usb|aux|adc)$/;
const MAX_SHUNT_DROP = 0.02;

/** What tells a signal's channel from the others: `Curr avg 2` and `Volt avg 2` both give "avg 2". */
function channelOf({ stem, unit }: WithUnit<Signal>): string {
  return wordsOf(stem)
    .filter((word) => !namesQuantity(word, unit.base))
    .join(" ");
}

/** The meter's input that a signal's name gives: `2` in `Curr avg 2`, `usb` in `USB Voltage`. */
function inputOf({ stem }: Signal): string | undefined {
  return wordsOf(stem).find((word) => INPUT.test(word)) ?? /\d+(?=\D*$)/.exec(stem)?.[0];
}

/** Those of `base` that belong with `value`: not another input's, nor a shunt's voltage or a radio's output. */
function companions<S extends Signal>(signals: readonly S[], base: BaseUnit, value: WithUnit<S>): Array<WithUnit<S>> {
  const wanted = inputOf(value);
  const belongs = (signal: S): boolean =>
    !hasWord(signal, NOT_THE_SUPPLY) && (wanted === undefined || (inputOf(signal) ?? wanted) === wanted);
  const usable = signals.filter(
    (signal): signal is WithUnit<S> => signal.unit?.base === base && (signal.chosen || belongs(signal)),
  );
  return measuredIn(
    preferring(usable, (signal) => signal.chosen || channelOf(signal) === channelOf(value)),
    base,
  );
}

/** EnergyTrace measures only energy. The current or the power beside it is smoothed, and blurs every edge. */
function isEnergyTrace(signals: readonly Signal[]): boolean {
  const has = (base: BaseUnit, scale: number): boolean =>
    signals.some(({ unit }) => unit?.base === base && unit.scale <= scale);
  return has("J", 1e-6) && (has("A", 1e-9) || has("s", 1e-9));
}

function chooseValue<S extends Signal>({ file, signals }: SignalOffer<S>, warn: Warn): WithUnit<S> | undefined {
  const order: BaseUnit[] = isEnergyTrace(signals) ? ["J", "A", "W", "C"] : ["A", "W", "J", "C"];
  const groups = order.map((base) => measuredIn(signals, base)).filter((group) => group.length > 0);
  const [group = []] = preferring(
    groups,
    (found) => found.some(({ chosen }) => chosen),
    (found) => !found.every(isAuxiliary),
    (found) => found.some(isMain),
  );
  const [value, other] = group;
  if (value && !other && !value.chosen && isAuxiliary(value)) {
    warn({
      code: "assumed-unit",
      message: `"${value.name}" is named like a setting or a statistic, and is read as the signal since no other column has such a unit`,
      place: { file },
      nextStep: `Pass ${columnFlag(value, unitSymbol(value.unit))} to confirm that, or name the signal's column in the same way.`,
    });
  }
  if (!value || !other) return value;
  throw new WattomataError(`several columns could be the signal: ${quotedNames(group)}`, {
    place: { file },
    nextStep: `Choose one with its unit, as in ${columnFlag(value, unitSymbol(value.unit))}.`,
  });
}

/** Sketches for the INA2xx print the voltage on both sides of the shunt. The chip itself goes by that of the bus. */
function busVoltage<S extends Signal>(offer: SignalOffer<S>, voltages: Array<WithUnit<S>>): WithUnit<S> | undefined {
  const means = voltages.map((signal) => (offer.typicalValue?.(signal) ?? Number.NaN) * signal.unit.scale);
  const [bus, other] = voltages.filter((signal) => hasWord(signal, /^v?bus/));
  return !other && Math.max(...means) < (1 + MAX_SHUNT_DROP) * Math.min(...means) ? bus : undefined;
}

function supplyOf<S extends Signal>(offer: SignalOffer<S>, value: WithUnit<S>, warn: Warn): Supply<S> {
  const { file, signals } = offer;
  const [volts, ...otherVolts] = companions(signals, "V", value);
  if (volts && otherVolts.length === 0) return { volts: inBaseUnit(volts) };
  // An INA219 rounds its power to 2 mW, so the product of its current and voltage is the finer one.
  const bus = volts && busVoltage(offer, [volts, ...otherVolts]);
  if (bus) return { volts: inBaseUnit(bus) };
  const [power, otherPower] = value.unit.base === "A" ? companions(signals, "W", value) : [];
  if (power && !otherPower) return { power: inBaseUnit(power) };
  const unused = volts ? [volts, ...otherVolts] : measuredIn(signals, "V");
  if (unused[0]) {
    warn({
      code: "voltage-unclear",
      message: `the file does not say which voltage supplies "${value.name}", so none is used: ${quotedNames(unused)}`,
      place: { file },
      nextStep: `Pass --voltage, or choose the supply's column, as in ${columnFlag(unused[0], unitSymbol(unused[0].unit))}.`,
    });
  }
  return {};
}

/** An oscilloscope's other channels may be anything, so only the user or a name makes one the supply. */
function supplyOfDerived<S extends Signal>(offer: SignalOffer<S>, { inputs }: DerivedSignal<S>, warn: Warn): Supply<S> {
  const [current] = measuredIn(inputs, "A");
  const voltages = offer.signals.filter(({ unit }) => unit?.base === "V");
  if (current) return supplyOf({ ...offer, signals: voltages }, current, warn);
  const named = voltages.filter((signal) => !inputs.includes(signal) && (signal.chosen || namesSupply(signal)));
  const [volts, other] = measuredIn(named, "V");
  return volts && !other ? { volts: inBaseUnit(volts) } : {};
}

/** Refuses where the choice would be a guess, and gives nothing if no signal has a unit that will do. */
export function chooseSignals<S extends Signal>(
  offer: SignalOffer<S>,
  options: TraceOptions,
  warn: Warn,
): SignalChoice<S> | undefined {
  const byFormula = (text: string): DerivedSignal<S> => derivedByFormula(text, offer.signals, offer.file, warn);
  const conditions = [...(options.digital ?? [])].map(([name, text]) => ({ ...byFormula(text), name }));
  const markers = conditions.flatMap(({ inputs }) => inputs);
  const rest = { ...offer, signals: offer.signals.filter((signal) => !markers.includes(signal)) };
  const warnOfSupply: Warn = options.voltage_V === undefined ? warn : () => {};
  const { current, shunt_ohm } = options;
  const derived =
    current !== undefined ? byFormula(current) : shunt_ohm && currentThroughShunt(offer, markers, shunt_ohm, warn);
  if (derived) return { value: derived, base: "A", conditions, ...supplyOfDerived(rest, derived, warnOfSupply) };
  const value = chooseValue(offer, warn);
  return (
    value && { value: inBaseUnit(value), base: value.unit.base, conditions, ...supplyOf(offer, value, warnOfSupply) }
  );
}
