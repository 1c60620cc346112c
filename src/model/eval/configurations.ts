import { at } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import type { Table } from "../../core/table.js";
import { type Configuration, parseNumber, type Value } from "../../core/values.js";
import { isMissing } from "../dataset/cells.js";
import { matchName } from "../dataset/names.js";
import { parametersIn } from "../tree.js";
import type { Model } from "../types.js";

/** What a model knows of a parameter's values: the words among them, and whether there are only numbers. */
interface Known {
  words: Set<string>;
  isNumeric: boolean;
}

function knownParameters({ subjects, runs = [] }: Model): Map<string, Known> {
  const known = new Map<string, Known>();
  const add = (name: string, values: readonly Value[] = []): void => {
    const entry = known.get(name) ?? { words: new Set(), isNumeric: true };
    for (const value of values) if (typeof value === "string") entry.words.add(value);
    entry.isNumeric &&= values.length > 0 && entry.words.size === 0;
    known.set(name, entry);
  };
  for (const { domain, node } of subjects.flatMap(({ attributes }) => attributes)) {
    for (const name of [...domain.keys(), ...parametersIn(node)]) add(name, domain.get(name));
  }
  for (const { name, values } of runs.flatMap(({ parameters }) => parameters)) add(name, values);
  return known;
}

/** A join of two tables repeats a column, which does no harm while both say the same. */
function columnCalled(title: string, { file, header, rows }: Table): number {
  const [first, last] = [header.indexOf(title), header.lastIndexOf(title)];
  const differing = first === last ? undefined : rows.find(({ cells }) => cells[first] !== cells[last]);
  if (!differing) return first;
  throw new WattomataError(`two columns are called "${title}", and they differ here`, {
    place: { file, line: differing.line },
    nextStep: "Rename one.",
  });
}

/** The configuration in each row. Letter case counts only where it must, and a value that the automaton's `enum` lists stands for its number. */
export function configurationsOf(model: Model, table: Table): Configuration[] {
  const { file, header, rows } = table;
  const known = knownParameters(model);
  const columns = [...known].flatMap(([name, { words, isNumeric }]) => {
    const title = matchName(name, header);
    if (title === undefined || (title !== name && known.has(title))) return [];
    return [{ name, words, isNumeric, index: columnCalled(title, table) }];
  });
  return rows.map(({ line, cells }) => {
    const configuration = new Map<string, Value>();
    for (const { name, words, isNumeric, index } of columns) {
      const text = at(cells, index);
      const value = words.has(text)
        ? text
        : (parseNumber(text) ??
          model.automaton?.parameters.get(name)?.enum?.get(text) ??
          (isMissing(text) ? undefined : (matchName(text, [...words]) ?? text)));
      if (isNumeric && typeof value === "string") {
        throw new WattomataError(`"${text}" in the column ${name} is not a number`, {
          place: { file, line },
          nextStep: "Write a plain number in the unit that was measured, or leave the cell empty if it is unset.",
        });
      }
      if (value !== undefined) configuration.set(name, value);
    }
    return configuration;
  });
}
