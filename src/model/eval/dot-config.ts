import { WattomataError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import type { Configuration } from "../../core/values.js";
import { configurationOfSettings, parseDotConfig } from "../../dataset/product-line/dot-config.js";
import { resolveSettings } from "../../dataset/product-line/resolve.js";
import type { ProductLine, Settings } from "../../dataset/product-line/types.js";
import { UNSET_KEY } from "../evaluate.js";
import { nodesOf } from "../tree.js";
import type { Model } from "../types.js";
import type { EvalWarning } from "./cautions.js";

const MOST_NAMED = 8;

function byRules(line: ProductLine, settings: Settings, file: string, observer: Observer): Configuration {
  const resolved = configurationOfSettings(resolveSettings(line, settings), line);
  const known = new Set(line.options.map(({ name }) => name));
  const warnOf = (names: string[], cause: string, nextStep: string): void => {
    const message = `${cause}: ${names.slice(0, MOST_NAMED).join(", ")}${names.length > MOST_NAMED ? ", …" : ""}`;
    const warning: EvalWarning = { code: "invalid-configuration", message, place: { file }, nextStep };
    if (names.length > 0) observer.warn(warning);
  };
  warnOf(
    [...settings.keys()].filter((name) => !known.has(name)),
    "the model's Kconfig file lacks these options",
    "The prediction leaves out what they cost. Check their spelling, or explore the project again.",
  );
  warnOf(
    [...configurationOfSettings(settings, line)]
      .filter(([name, value]) => (resolved.get(name) ?? "n") !== value)
      .map(([name]) => name),
    "Kconfig's dependencies and ranges overrule these settings",
    "The prediction is for the configuration that Kconfig makes of the file.",
  );
  return resolved;
}

/** With no Kconfig file to ask, a parameter whose values are symbols is a choice, and a switch that is not written is off. */
function byDomain({ subjects }: Model, settings: Settings): Configuration {
  const configuration = new Map(configurationOfSettings(settings));
  const attributes = subjects.flatMap((subject) => subject.attributes);
  const mayBeUnset = new Set(
    attributes.flatMap(({ node, sometimesUnset = [] }) => [
      ...sometimesUnset,
      ...nodesOf(node).flatMap((part) =>
        part.type === "split" && part.children.has(UNSET_KEY) ? [part.parameter] : [],
      ),
    ]),
  );
  for (const [name, values] of attributes.flatMap(({ domain }) => [...domain])) {
    const off = values.includes("n") && !mayBeUnset.has(name) ? "n" : undefined;
    const value = configuration.get(name) ?? values.find((member) => settings.get(String(member)) === "y") ?? off;
    if (value !== undefined) configuration.set(name, value);
  }
  return configuration;
}

/** The configuration that a `.config` stands for. With the model's Kconfig rules, it need only hold what differs from the defaults. */
export function configurationOfDotConfig(model: Model, text: string, file: string, observer: Observer): Configuration {
  const settings = parseDotConfig(text, file, model.productLine?.prefix);
  if (settings.size === 0) {
    throw new WattomataError("this file sets no option", {
      place: { file },
      nextStep: "For the defaults, write one option's default into it.",
    });
  }
  return model.productLine ? byRules(model.productLine, settings, file, observer) : byDomain(model, settings);
}
