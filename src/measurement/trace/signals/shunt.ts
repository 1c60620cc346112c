import { WattomataError } from "../../../core/errors.js";
import { namesQuantity } from "../../../core/table/header-units.js";
import type { Warn } from "../warnings.js";
import { formulaName, inBaseUnit } from "./formula.js";
import { hasWord, isAuxiliary, preferring } from "./names.js";
import { columnFlag, type DerivedSignal, quotedNames, type Signal, type WithUnit } from "./signal.js";

const SHUNT = /shunt|^v?(?:sh|sense|drop)$/;
const SUPPLY = /^v?(?:bus|batt?|battery|cc|dd|supply)(?:voltage)?$/;

/** Oscilloscopes and logic analysers write volts under such names. */
export const isScopeChannel = ({ name }: Signal): boolean =>
  /^(?:(?:ch|c|channel|a|ain|analog)[ _]?(?:\d+|(?<=channel )[a-h])(?:-analog)?|ampl)$/i.test(name);

export const namesSupply = (signal: Signal): boolean => hasWord(signal, SUPPLY);

/** How a file of voltages becomes one of currents. */
export function shuntHint(voltages: readonly Signal[], ohms = 10): string {
  const [first, second] = voltages
    .filter((signal) => !isAuxiliary(signal))
    .map((signal) => formulaName(signal, voltages));
  if (!second)
    return `For a voltage across a shunt, pass its resistance, as in --shunt ${ohms}ohm. For a current probe, pass its factor, as in --current "${first} * 0.1".`;
  return `Give the current as a formula, with the shunt's true resistance: --current "${first} / ${ohms}" for one probe across it, or --current "(${first} - ${second}) / ${ohms}" for one on each side, the supply's side first.`;
}

/** Ohm's law, on the one signal that can be the shunt's voltage. `markers` are in use for digital channels. */
export function currentThroughShunt<S extends Signal>(
  { file, signals }: { file: string; signals: readonly S[] },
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
    isScopeChannel,
    ({ channels }) => channels.length === 0,
  );
  const place = { file };
  if (!signal || (namesSupply(signal) && !signal.chosen))
    throw new WattomataError("no column holds the voltage across a shunt", { place, nextStep: "Leave out --shunt." });
  if (others.length > 0) {
    throw new WattomataError(`several columns could be the shunt's voltage: ${quotedNames([signal, ...others])}`, {
      place,
      nextStep: `Leave out --shunt. ${shuntHint([signal, ...others], ohms)}`,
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
