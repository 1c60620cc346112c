import type { Place } from "../../core/errors.js";
import { type Path, YamlFile } from "../../core/yaml-file.js";
import type { Automaton } from "./types.js";

export type PlaceFinder = (path: Path, part?: "key" | "value") => Place;

/** Finds keys in the automaton's file again, for errors that show only when its calls are compiled or run. */
export function placeFinder({ source, file, name }: Automaton): PlaceFinder {
  let yaml: YamlFile | undefined;
  return (path, part) => {
    yaml ??= new YamlFile(source, file ?? `${name}.dfa`);
    return yaml.placeOf(path, part);
  };
}
