import { WattomataError } from "../../core/errors.js";
import { compareValues } from "../../core/values.js";
import { parameterChoices, parameterOptions } from "../../model/dataset/product-line/dot-config.js";
import { nodeToJson } from "../../model/file/write-node.js";
import type { Exporter } from "../exporter.js";
import { NODE_LIMITATIONS, warnOfLimitations } from "./dfatool/node.js";

const sortedNames = (items: ReadonlyArray<{ name: string }>): string[] =>
  items.map(({ name }) => name).sort(compareValues);

/** The file that kconfig-webconf reads, to show each option's cost while a user configures. */
export const webconfExporter: Exporter = {
  export(model, _, observer) {
    const { productLine, subjects } = model;
    if (!productLine) {
      throw new WattomataError("this model holds no Kconfig product line", {
        nextStep: "Fit the results of `wattomata kconfig explore`, or dfatool's with --kconfig FILE.",
      });
    }
    warnOfLimitations(model, observer, NODE_LIMITATIONS);
    const [symbols, choices] = [sortedNames(parameterOptions(productLine)), sortedNames(parameterChoices(productLine))];
    const parameters = [...symbols, ...choices];
    const all = subjects.flatMap(({ name: group, attributes }) =>
      attributes.map((attribute) => ({ group, attribute })),
    );
    const entries = all.map(({ group, attribute: { name, unit, description, minimize, node } }) => [
      // The file has no groups, so an attribute takes its group's name only where it must.
      all.filter(({ attribute }) => attribute.name === name).length > 1 ? `${group}.${name}` : name,
      {
        paramNames: parameters,
        argCount: 0,
        modelFunction: nodeToJson(node, { parameters }),
        unit,
        description,
        minimize,
      },
    ]);
    const { project, kconfigHash } = productLine;
    const json = {
      modelType: "dfatool-kconfig",
      project,
      kconfigHash,
      symbols,
      choices,
      model: Object.fromEntries(entries),
    };
    return [{ name: "webconf.json", content: `${JSON.stringify(json)}\n` }];
  },
};
