import { at } from "../../../core/arrays.js";
import { WattomataError } from "../../../core/errors.js";
import { namesQuantity } from "../../../core/table/header-units.js";
import type { Warn } from "../warnings.js";
import { formulaName, inBaseUnit } from "./formula.js";
import { hasWord, isAuxiliary, preferring } from "./names.js";
import { columnFlag, type DerivedSignal, quotedNames, type Signal, type WithUnit } from "./signal.js";

const SHUNT = /shunt|^v?(?:sh|sense|drop)$/;
const COMPUTED = /^(?:math\d*|average)$/;
const [MIN_SUPPLY_V, MIN_SIDE_RATIO] = [0.8, 0.7];
const SUPPLY = /^v?(?:bus|batt?|battery|cc|dd|supply)(?:voltage)?$/;

/** Oscilloscopes and logic analysers write volts under such names. */
export const isScopeChannel = ({ name }: Signal): boolean =>
  /^(?:(?:ch|c|channel|a|ain|analog)[ _]?(?:\d+|(?<=channel )[a-h])(?:-analog)?|ampl)$/i.test(name);

export const namesSupply = (signal: Signal): boolean => hasWord(signal, SUPPLY);

/**
 * How a file of voltages becomes one of currents. A shunt drops far less than a supply gives, so where the first values
 * are known, a channel at the supply's level is proposed only as one of the shunt's two sides.
 */
export function shuntHint<S extends Signal>(
  voltages: readonly S[],
  typicalValue?: (signal: S) => number,
  ohms = 10,
): string {
  const volts = (signal: S): number => Math.abs((typicalValue?.(signal) ?? Number.NaN) * (signal.unit?.scale ?? 1));
  const nameOf = (signal: S): string => formulaName(signal, voltages);
  const likely = preferring(
    [...voltages],
    (signal) => !isAuxiliary(signal) && !hasWord(signal, COMPUTED),
    (signal) => hasWord(signal, SHUNT),
  );
  if (likely.length < 2)
    return `For a voltage across a shunt, pass its resistance, as in --shunt ${ohms}ohm. For a current probe, pass its factor, as in --current "${nameOf(at(likely, 0))} * 0.1".`;
  const high = likely.filter((signal) => !(volts(signal) < MIN_SUPPLY_V)).sort((a, b) => volts(b) - volts(a) || 0);
  const [supply, load] = high;
  const hasSides = supply && load && !(volts(load) < MIN_SIDE_RATIO * volts(supply));
  const drops = likely.filter((signal) => !(volts(signal) >= MIN_SUPPLY_V));
  const [first, ...others] = (drops.length > 0 || hasSides ? drops : likely).map(nameOf);
  const instead = others.length > 0 ? ` (or ${others.join(" or ")}, whichever is wired there)` : "";
  const forms = [
    hasSides &&
      `--current "(${nameOf(supply)} - ${nameOf(load)}) / ${ohms}" for a probe on each side, the supply's side first`,
    first && `--current "${first} / ${ohms}" for one probe across it${instead}`,
  ];
  return `Give the current as a formula, with the shunt's true resistance: ${forms.filter(Boolean).join(", or ")}.`;
}

/** Ohm's law, on the one signal that can be the shunt's voltage. `markers` are in use for digital channels. */
export function currentThroughShunt<S extends Signal>(
  { file, signals, typicalValue }: { file: string; signals: readonly S[]; typicalValue?(signal: S): number },
  markers: readonly S[],
  ohms: number,
  warn: Warn,
): DerivedSignal<S> {
  const [signal, ...others] = preferring(
    signals.filter(({ unit, name }) => (unit ? unit.base === "V" : !namesQuantity(name, "s"))),
    (candidate) => hasWord(candidate, SHUNT),
    (candidate) => !markers.includes(candidate) && !namesSupply(candidate) && !isAuxiliary(candidate),
    ({ chosen, unit }) => chosen && unit !== undefined,
    ({ unit }) => unit !== undefined,
    (candidate) => !hasWord(candidate, COMPUTED),
    isScopeChannel,
    ({ channels }) => channels.length === 0,
  );
  const place = { file };
  if (!signal || (namesSupply(signal) && !signal.chosen))
    throw new WattomataError("no column holds the voltage across a shunt", { place, nextStep: "Leave out --shunt." });
  if (others.length > 0) {
    throw new WattomataError(`several columns could be the shunt's voltage: ${quotedNames([signal, ...others])}`, {
      place,
      nextStep: `Leave out --shunt. ${shuntHint([signal, ...others], typicalValue, ohms)}`,
    });
  }
  if (!signal.unit && !isScopeChannel(signal)) {
    const nextStep = `Pass ${columnFlag(signal, "V")} to confirm that, or give its true unit in the same way.`;
    warn({ code: "assumed-unit", message: `"${signal.name}" has no unit, and is read as volts`, place, nextStep });
  }
  const { base, scale } = signal.unit ?? { base: "V", scale: 1 };
  const amperes = inBaseUnit({ ...signal, unit: { base, scale: scale / ohms } } as WithUnit<S>);
  return { name: signal.name, inputs: [signal], compute: (valuesOf) => amperes.compute(() => valuesOf(signal)) };
}
