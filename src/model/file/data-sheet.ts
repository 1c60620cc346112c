import { WattomataError } from "../../core/errors.js";
import type { Formula } from "../../core/formula/types.js";
import { rewriteFormula } from "../../core/formula/walk.js";
import type { Automaton, DataSheetValue, Transition } from "../../device/automaton/types.js";
import { argumentNames } from "../dataset/call-parameters.js";
import { DURATION, ENERGY, POWER, TIMEOUT } from "../dataset/types.js";
import { automatonUnits } from "../dataset/unit-names.js";
import type { ModelNode } from "../nodes.js";
import { scaleNode } from "../scale.js";
import type { AttributeModel, Model, SubjectModel } from "../types.js";
import { foreignModel } from "./dfatool-model.js";

type Rename = (part: Formula) => Formula;

/** A formula without a static figure has no value while a parameter that it needs is unset. */
function nodeOf(figure: DataSheetValue, rename: Rename): ModelNode {
  const value = figure.static ?? Number.NaN;
  if (!figure.function) return { type: "static", value };
  const { formula, coefficients, scale } = figure.function;
  return {
    ...scaleNode({ type: "analytic", value, formula: rewriteFormula(formula, rename), coefficients }, scale),
    value,
  };
}

function attributeOf(name: string, unit: string, figure: DataSheetValue | undefined, rename: Rename): AttributeModel[] {
  const isGiven = figure?.static !== undefined || figure?.function !== undefined;
  return isGiven ? [{ name, unit, node: nodeOf(figure, rename), domain: new Map() }] : [];
}

function callModel(automaton: Automaton, transition: Transition): SubjectModel {
  const names = argumentNames(automaton, transition);
  const rename: Rename = (part) => {
    if (part.kind !== "argument" && part.kind !== "name") return part;
    const index =
      part.kind === "argument" ? part.index : transition.arguments.findIndex(({ name }) => name === part.name);
    const name = names[index];
    return name === undefined ? part : { kind: "name", name };
  };
  const attributes = [
    ...attributeOf(DURATION, "s", transition.duration, rename),
    ...attributeOf(ENERGY, "J", transition.energy, rename),
    ...attributeOf(TIMEOUT, "s", transition.timeout, rename),
  ];
  return { name: transition.name, kind: "transition", attributes };
}

/** The data-sheet figures in an automaton as a model. */
export function modelOfDataSheet(automaton: Automaton, file: string): Model {
  const subjects = [
    ...[...automaton.states.values()].map(
      ({ name, power }): SubjectModel => ({
        name,
        kind: "state",
        attributes: attributeOf(POWER, "W", power, (part) => part),
      }),
    ),
    ...[...automaton.transitions.values()].map((transition) => callModel(automaton, transition)),
  ].filter(({ attributes }) => attributes.length > 0);
  if (subjects.length === 0) {
    throw new WattomataError("the automaton holds no prices", {
      place: { file },
      nextStep: "Give its states a power from the data sheet, or measure it and name the model.json.",
    });
  }
  return { ...foreignModel("data-sheet", file, subjects), automaton, parameterUnits: automatonUnits(automaton) };
}
