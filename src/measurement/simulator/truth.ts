import { createHash } from "node:crypto";
import { evaluateFormula } from "../../core/formula/evaluate.js";
import { parseFormula } from "../../core/formula/parse.js";
import type { Formula } from "../../core/formula/types.js";
import { rewriteFormula } from "../../core/formula/walk.js";
import { type Random, seededRandom } from "../../core/random.js";
import { extent } from "../../core/statistics.js";
import type { Configuration, Value } from "../../core/values.js";
import { normalise } from "../../device/automaton/step.js";
import type { Automaton, DataSheetValue, State, Transition } from "../../device/automaton/types.js";

/** Something numeric that an invented price can depend on, with the largest size that it takes. */
interface Influence {
  input: Formula;
  largest: number;
}

const STRAIGHT_LINE = parseFormula("regression_arg(0) + regression_arg(1) * x");

export function priceAt(
  price: DataSheetValue | undefined,
  configuration: Configuration,
  args: readonly Value[] = [],
): number | undefined {
  if (!price?.function) return price?.static;
  const { formula, coefficients, scale } = price.function;
  const value = evaluateFormula(formula, { name: (name) => configuration.get(name), coefficients, arguments: args });
  return typeof value === "number" && Number.isFinite(value) ? value * scale : price.static;
}

/** The same numbers for a name, whatever else the file holds. */
function randomFor(name: string): Random {
  return seededRandom(createHash("sha256").update(name).digest().readInt32LE());
}

function between(random: Random, low: number, high: number): number {
  return Number((low * (high / low) ** random.uniform()).toPrecision(2));
}

function influencesOf(
  automaton: Automaton,
  { arguments: args }: Transition,
  as: "argument" | "parameter",
): Influence[] {
  return args.flatMap(({ values, parameter }, index): Influence[] => {
    const seen = values.map((value) => (parameter === undefined ? value : normalise(automaton, parameter, value)));
    const [low, high] = extent(seen.map((value) => (typeof value === "number" ? value : Number.NaN)));
    if (!(low < high)) return [];
    const largest = Math.max(-low, high);
    if (as === "argument") return [{ input: { kind: "argument", index }, largest }];
    return parameter === undefined ? [] : [{ input: { kind: "name", name: parameter }, largest }];
  });
}

/** `base`, which an influence moves by up to half. */
function inventedPrice(base: number, influence?: Influence): DataSheetValue {
  if (!influence) return { static: base };
  const formula = rewriteFormula(STRAIGHT_LINE, (part) => (part.kind === "name" ? influence.input : part));
  return { static: base, function: { formula, coefficients: [base, base / influence.largest / 2], scale: 1 } };
}

function pricedState(state: State, influences: readonly Influence[]): State {
  const random = randomFor(state.name);
  const base = between(random, 5e-6, 30e-3);
  // As in real parts, settings matter in the states that draw much.
  return { ...state, power: state.power ?? inventedPrice(base, base > 1e-3 ? random.pick(influences) : undefined) };
}

function pricedTransition(automaton: Automaton, transition: Transition): Transition {
  const random = randomFor(transition.name);
  const [influence] = influencesOf(automaton, transition, "argument");
  const duration_s = between(random, 80e-6, 2e-3);
  const { interrupt } = transition;
  return {
    ...transition,
    duration: transition.duration ?? inventedPrice(duration_s, influence),
    energy: transition.energy ?? inventedPrice(duration_s * between(random, 3e-3, 30e-3), influence),
    timeout:
      transition.timeout ??
      (interrupt && inventedPrice(Math.min(between(random, 2e-3, 10e-3), interrupt.timeLimit_s / 2))),
  };
}

/** The automaton with a price for everything: its own where it has one, and else one made up from the name. */
export function withInventedPrices(automaton: Automaton): Automaton {
  const transitions = [...automaton.transitions.values()];
  const influences = transitions.flatMap((transition) => influencesOf(automaton, transition, "parameter"));
  return {
    ...automaton,
    states: new Map([...automaton.states].map(([name, state]) => [name, pricedState(state, influences)])),
    transitions: new Map(transitions.map((transition) => [transition.name, pricedTransition(automaton, transition)])),
  };
}
