import { existsSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import * as z from "zod";
import { atPlace, checkFormatVersion, WattomataError } from "../../../core/errors.js";
import { checkShape, isJsonObject, membersOf, parseJson } from "../../../core/json.js";
import { writeWhole } from "../../../core/output.js";
import { readText } from "../../../core/text.js";
import { compareValues, parseNumber } from "../../../core/values.js";
import { parseDotConfig } from "./dot-config.js";
import { type DotConfig, type ProductLine, productLineSchema } from "./types.js";

const FORMAT_VERSION = 1;

/** The files in a results folder, and in each configuration's folder in it. */
export const RESULT_FILES = {
  description: "product-line.json",
  config: ".config",
  attributes: "attributes.json",
  out: "build.out",
  err: "build.err",
} as const;

const ATTRIBUTES_FILE = /^attributes(?:-\d+)?\.json$/;

const keySchema = z.object({
  unit: z.string().optional(),
  description: z.string().optional(),
  minimize: z.boolean().optional(),
});

/** By group and attribute. */
export type Grouped<Item> = Map<string, Map<string, Item>>;
export type AttributeKey = z.output<typeof keySchema>;

export interface Build {
  folder: string;
  settings: DotConfig;
  /** A file for each time that it was measured; none if the build failed. */
  attributeFiles: string[];
}

/** `attributes.json` for the first measurement of a build, as in dfatool, and then `attributes-2.json` and so on. */
export function attributesFileName(repetition: number): string {
  return repetition === 1 ? RESULT_FILES.attributes : `attributes-${repetition}.json`;
}

function grouped<Item>(json: unknown, read: (item: unknown, path: string) => Item): Grouped<Item> {
  return new Map(
    membersOf(json, "the top").map(([group, items]) => [
      group,
      new Map(membersOf(items, group).map(([name, item]) => [name, read(item, `${group}.${name}`)])),
    ]),
  );
}

/** What `nfpvalues` prints. A null stands for an attribute that this configuration lacks. */
export function attributeValues(json: unknown): Grouped<number | undefined> {
  return grouped(json, (item, path) => {
    const value = typeof item === "string" ? parseNumber(item) : item;
    if (value === null || typeof value === "number") return value ?? undefined;
    throw new WattomataError(`${path} is not a number`, {
      nextStep: 'The values are written like {"Size": {"ROM": 1234}}.',
    });
  });
}

/** What `nfpkeys` prints. */
export function attributeKeys(json: unknown): Grouped<AttributeKey> {
  return grouped(json, (item, path) => checkShape(keySchema, item, path));
}

/** The folders that hold a configuration. Hidden ones are builds that are still running. */
export async function buildFolders(results: string): Promise<string[]> {
  const names = (await readdir(results)).filter((name) => !name.startsWith(".")).sort(compareValues);
  return names.map((name) => join(results, name)).filter((folder) => existsSync(join(folder, RESULT_FILES.config)));
}

export async function readBuilds(results: string, prefix?: string): Promise<Build[]> {
  const builds: Build[] = [];
  for (const folder of await buildFolders(results)) {
    const file = join(folder, RESULT_FILES.config);
    const measured = (await readdir(folder))
      .filter((name) => ATTRIBUTES_FILE.test(name))
      .sort((a, b) => a.length - b.length || compareValues(a, b));
    builds.push({
      folder,
      settings: parseDotConfig(await readText(file), file, prefix),
      attributeFiles: measured.map((name) => join(folder, name)),
    });
  }
  return builds;
}

/** What `kconfig explore` left beside its results. dfatool's folders lack it. */
export async function readDescription(
  results: string,
): Promise<{ line: ProductLine; keys: Grouped<AttributeKey> } | undefined> {
  const file = join(results, RESULT_FILES.description);
  if (!existsSync(file)) return undefined;
  const json = parseJson(await readText(file), file);
  const { formatVersion, productLine, nfpkeys = {} } = isJsonObject(json) ? json : {};
  checkFormatVersion("product line", formatVersion, FORMAT_VERSION, file);
  return atPlace({ file }, () => ({
    line: checkShape(productLineSchema, productLine, "productLine"),
    keys: attributeKeys(nfpkeys),
  }));
}

/** The `nfpkeys.json` that a project may keep beside its Kconfig file. */
export async function readKeysBeside(kconfig: string): Promise<Grouped<AttributeKey> | undefined> {
  const file = join(dirname(kconfig), "nfpkeys.json");
  if (!existsSync(file)) return undefined;
  const json = parseJson(await readText(file), file);
  return atPlace({ file }, () => attributeKeys(json));
}

export function writeDescription(results: string, productLine: ProductLine, nfpkeys: unknown): Promise<void> {
  return writeWhole(
    join(results, RESULT_FILES.description),
    `${JSON.stringify({ formatVersion: FORMAT_VERSION, productLine, nfpkeys })}\n`,
  );
}
