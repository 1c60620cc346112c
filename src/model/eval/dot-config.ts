import { WattomataError } from "../../core/errors.js";
import type { KnownWarning, Observer } from "../../core/observer.js";
import type { Configuration } from "../../core/values.js";
import { configurationOfSettings, parseDotConfig } from "../dataset/product-line/dot-config.js";
import { resolveSettings } from "../dataset/product-line/resolve.js";
import type { DotConfig, ProductLine } from "../dataset/product-line/types.js";
import { UNSET_KEY } from "../evaluate.js";
import { nodesOf } from "../tree.js";
import type { Model } from "../types.js";

const MAX_NAMED = 8;

type WarnOf = (names: readonly string[], cause: string, nextStep: string) => void;

function byRules(line: ProductLine, settings: DotConfig, warnOf: WarnOf): Configuration {
  const resolved = configurationOfSettings(resolveSettings(line, settings), line);
  const known = new Set(line.options.map(({ name }) => name));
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
function byDomain({ subjects }: Model, settings: DotConfig, warnOf: WarnOf): Configuration {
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
  const assumed = new Set<string>();
  for (const [name, values] of attributes.flatMap(({ domain }) => [...domain])) {
    const off = values.includes("n") && !mayBeUnset.has(name) ? "n" : undefined;
    const given = configuration.get(name) ?? values.find((member) => settings.get(String(member)) === "y");
    if (given === undefined && off) assumed.add(name);
    const value = given ?? off;
    if (value !== undefined) configuration.set(name, value);
  }
  warnOf(
    [...assumed],
    "the model has no Kconfig rules to fill in what this file leaves out, and takes these as off",
    "Give a whole .config, as `make olddefconfig` writes it, or fit with --kconfig FILE.",
  );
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
  const warnOf: WarnOf = (names, cause, nextStep) => {
    const message = `${cause}: ${names.slice(0, MAX_NAMED).join(", ")}${names.length > MAX_NAMED ? ", …" : ""}`;
    const warning: KnownWarning = { code: "invalid-configuration", message, place: { file }, nextStep };
    if (names.length > 0) observer.warn(warning);
  };
  return model.productLine ? byRules(model.productLine, settings, warnOf) : byDomain(model, settings, warnOf);
}
