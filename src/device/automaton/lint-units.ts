import type { KnownWarning } from "../../core/observer.js";
import { entriesOf, type Path, type YamlFile } from "../../core/yaml-file.js";
import type { DfaDataSheetValue, DfaFile } from "./schema.js";

/** The unit of a bare number, and the size below which it was surely meant in watts, seconds or joules. */
const BARE = {
  power: { unit: "µW", min: 1e-3 },
  duration: { unit: "µs", min: 0.05 },
  timeout: { unit: "µs", min: 0.5 },
  energy: { unit: "pJ", min: 1e-2 },
};

interface Figure {
  path: Path;
  quantity: keyof typeof BARE;
  hasUnit: boolean;
  /** A constant's. A formula has none. */
  bareValue?: number;
}

function* figuresIn(owner: Path, quantity: keyof typeof BARE, given?: DfaDataSheetValue | null): Generator<Figure> {
  if (given === null || given === undefined) return;
  const { static: constant, function: formula } = typeof given === "object" ? given : { static: given, function: null };
  const path = [...owner, quantity];
  if (typeof constant === "string") yield { path, quantity, hasUnit: true };
  else if (constant) yield { path: [...path, "static"], quantity, hasUnit: false, bareValue: constant };
  if (formula) yield { path: [...path, "function", "raw"], quantity, hasUnit: Boolean(formula.unit) };
}

/** dfatool's files have no units at all. Beside figures that have one, a bare number is likely an oversight. */
export function* missingUnits(yaml: YamlFile, dfa: DfaFile): Generator<KnownWarning> {
  const figures = [
    ...entriesOf(dfa.state).flatMap(([name, state]) => [...figuresIn(["state", name], "power", state?.power)]),
    ...entriesOf(dfa.transition).flatMap(([name, transition]) =>
      (["duration", "energy", "timeout"] as const).flatMap((quantity) => [
        ...figuresIn(["transition", name], quantity, transition?.[quantity]),
      ]),
    ),
  ];
  const usesUnits = figures.some(({ hasUnit }) => hasUnit);
  for (const { path, quantity, hasUnit, bareValue } of figures) {
    const { unit, min } = BARE[quantity];
    if (hasUnit || !(usesUnits || Math.abs(bareValue ?? min) < min)) continue;
    const what = `the ${quantity} of ${String(path[1])} has no unit`;
    yield {
      code: "figure-without-unit",
      message:
        bareValue === undefined ? `${what}, so its formula gives ${unit}` : `${what}, so it is ${bareValue} ${unit}`,
      place: yaml.placeOf(path),
      nextStep: bareValue === undefined ? 'Add "unit:" beside "raw:".' : "Write the unit after the number.",
    };
  }
}
