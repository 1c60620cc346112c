import { atPlace, WattomataError } from "../../../core/errors.js";
import { parseJson } from "../../../core/json.js";
import { readText } from "../../../core/text.js";
import type { DatasetInput } from "../assemble.js";
import { type Frame, framesOf, type Observation } from "../frame.js";
import { configurationOfSettings } from "../product-line/dot-config.js";
import { failureWarnings } from "../product-line/failures.js";
import {
  type AttributeKey,
  attributeValues,
  type Build,
  type Grouped,
  readBuilds,
  readDescription,
} from "../product-line/results.js";
import type { ProductLine } from "../product-line/types.js";
import type { WarnOfDataset } from "../types.js";

export interface ProductLineOptions {
  /** The Kconfig file's rules, where the results do not hold them. */
  productLine?: ProductLine;
  /** Each member of a choice is a parameter, and not the choice as a whole. */
  booleanChoices?: boolean;
  /** What the project says of its attributes, where the results do not hold that. */
  keys?: Grouped<AttributeKey>;
}

/** Options that the Kconfig file lacks are no parameters, so what they cost would pass for noise. */
function warnOfUnknownOptions(builds: readonly Build[], { options }: ProductLine, warn: WarnOfDataset): void {
  const known = new Set(options.map(({ name }) => name));
  for (const { folder, settings } of builds) {
    const unknown = [...settings.keys()].find((name) => !known.has(name));
    if (unknown === undefined) continue;
    warn({
      code: "unlike-inputs",
      message: `this build sets ${unknown}, which the Kconfig file does not have`,
      place: { file: folder },
      nextStep: "Such options are ignored. Give the Kconfig file that the builds were made with, by --kconfig.",
    });
    return;
  }
}

function warnOfUnusedKeys(keys: Grouped<AttributeKey>, frames: readonly Frame[], warn: WarnOfDataset): void {
  for (const { name: group, attributes } of frames) {
    const undescribed = [...attributes.keys()].filter((name) => !keys.get(group)?.has(name));
    const [other, described] = [...keys].find(([, items]) => undescribed.some((name) => items.has(name))) ?? [];
    if (other === undefined || frames.some(({ name }) => name === other)) continue;
    warn({
      code: "unused-keys",
      message: `nfpkeys describes ${undescribed.filter((name) => described?.has(name)).join(", ")} in the group "${other}", and nfpvalues has "${group}", so the unit and the description are not used`,
      nextStep: "Give the group the same name in both, or give the unit with --column NAME=UNIT.",
    });
  }
}

/** A folder of Kconfig results, ours or dfatool's. Each group of attributes is a subject. */
export async function inputOfResults(
  results: string,
  options: ProductLineOptions,
  warn: WarnOfDataset,
): Promise<DatasetInput> {
  const described = await readDescription(results);
  const rules = options.productLine ?? described?.line;
  const productLine = rules && { ...rules, booleanChoices: options.booleanChoices };
  const builds = await readBuilds(results, productLine?.prefix);
  if (productLine) warnOfUnknownOptions(builds, productLine, warn);
  const attempts = builds.map(({ folder, settings, attributeFiles }) => ({
    folder,
    attributeFiles,
    configuration: configurationOfSettings(settings, productLine),
    failed: attributeFiles.length === 0,
  }));
  for (const warning of failureWarnings(attempts)) warn(warning);
  const observations: Observation[] = [];
  for (const { configuration, attributeFiles } of attempts) {
    for (const file of attributeFiles) {
      const json = parseJson(await readText(file), file);
      const groups = atPlace({ file }, () => attributeValues(json));
      for (const [name, attributes] of groups)
        observations.push({ name, place: { file }, parameters: configuration, attributes });
    }
  }
  if (observations.length === 0) {
    throw new WattomataError("no build in this folder has an attributes.json with values", {
      place: { file: results },
      nextStep: "Read a build.err in it, fix the project, and explore again.",
    });
  }
  const frames = framesOf(observations);
  for (const keys of [described?.keys, options.keys]) if (keys) warnOfUnusedKeys(keys, frames, warn);
  return {
    frames,
    sources: [results],
    builds: true,
    productLine,
    describe: (group, name) => described?.keys.get(group)?.get(name) ?? options.keys?.get(group)?.get(name),
  };
}
