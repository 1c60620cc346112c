import { createHash } from "node:crypto";
import { WattomataError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import { seededRandom } from "../../core/random.js";
import { readText } from "../../core/text.js";
import { formatCount } from "../../core/units.js";
import { compareValues } from "../../core/values.js";
import { numberIn, parseDotConfig } from "../dataset/product-line/dot-config.js";
import type { DotConfig, ProductLine } from "../dataset/product-line/types.js";
import type { Kconfig } from "./bridge.js";
import type { RandomSource } from "./random-source.js";

export interface SampleOptions {
  /** This many distinct random configurations. */
  random?: number;
  /** With the neighbours of each random one. */
  withNeighbourhood?: boolean;
  /** `.config` files to build, with their neighbours. */
  neighbourhood?: string[];
  /** Every configuration, with five steps of each number's range. */
  enumerate?: boolean;
  seed?: number;
  /** A larger plan is refused. */
  maxBuilds?: number;
}

/** The text of each distinct `.config`, by its hash. */
export type SampledConfigs = Map<string, string>;

const DEFAULT_MAX_BUILDS = 10_000;
/** After this many draws in a row without a new configuration, there is taken to be none left. */
const MAX_REPEATED_DRAWS = 100;

/** The same for all `.config` files that mean the same, whatever their order, comments or spelling of numbers. */
export function hashOf(settings: DotConfig, { options }: ProductLine): string {
  const types = new Map(options.map(({ name, type }) => [name, type]));
  const lines = [...settings]
    .filter(([, text]) => text !== "n")
    .map(([name, text]) => `${name}=${numberIn(text, types.get(name)) ?? text}`);
  return createHash("sha256").update(lines.sort(compareValues).join("\n")).digest("hex").slice(0, 16);
}

class Sampler {
  readonly plan: SampledConfigs = new Map();

  constructor(
    private readonly kconfig: Kconfig,
    private readonly maxCount: number,
    private readonly observer: Observer,
    private readonly signal?: AbortSignal,
  ) {}

  add(config: string): void {
    const { line } = this.kconfig;
    const hash = hashOf(parseDotConfig(config, ".config", line.prefix), line);
    if (!this.plan.has(hash)) this.plan.set(hash, config);
    this.checkSize(this.plan.size);
  }

  checkSize(size: number): void {
    this.signal?.throwIfAborted();
    if (size <= this.maxCount) return;
    throw new WattomataError(`the plan has more than ${formatCount(this.maxCount, "configuration")}`, {
      nextStep: "Choose fewer with --random N, or allow more with --max-builds.",
    });
  }

  async addRandom(count: number, seed: number, draw: RandomSource): Promise<void> {
    this.checkSize(count);
    const random = seededRandom(seed);
    for (
      let repeated = 0;
      this.plan.size < count && repeated < MAX_REPEATED_DRAWS + Math.min(10 * this.plan.size, 900);
    ) {
      const before = this.plan.size;
      const config = await draw(1 + random.below(2 ** 31 - 1));
      if (config === undefined) continue;
      this.add(config);
      repeated = this.plan.size > before ? 0 : repeated + 1;
      this.observer.progress({ task: "Choosing configurations", done: this.plan.size, total: count });
    }
    if (this.plan.size < count)
      this.observer.note(`Random draws found only ${formatCount(this.plan.size, "distinct configuration")}.`);
  }

  /** `configs` may grow meanwhile, as the plan's own values do. */
  async addNeighbours(configs: Iterable<string>): Promise<void> {
    let done = 0;
    for (const config of configs) {
      for (const neighbour of await this.kconfig.neighbours(config)) this.add(neighbour);
      this.observer.progress({ task: "Choosing configurations", done: ++done, total: this.plan.size });
    }
  }
}

/** The text of each `.config` in `neighbourhood`. */
export function readBaseConfigs({ neighbourhood = [] }: SampleOptions): Promise<string[]> {
  return Promise.all(
    neighbourhood.map(async (file) => {
      const text = await readText(file);
      // Kconfiglib would pass over a bad line in silence.
      parseDotConfig(text, file);
      return text;
    }),
  );
}

/** The configurations to build, the same for the same seed. */
export async function sampleConfigurations(
  kconfig: Kconfig,
  options: SampleOptions & { baseConfigs: string[]; signal?: AbortSignal },
  draw: RandomSource,
  observer: Observer,
): Promise<SampledConfigs> {
  const { random = 0, seed = 1, baseConfigs, maxBuilds = DEFAULT_MAX_BUILDS } = options;
  const sampler = new Sampler(kconfig, maxBuilds, observer, options.signal);
  await sampler.addRandom(random, seed, draw);
  if (options.withNeighbourhood) await sampler.addNeighbours([...sampler.plan.values()]);
  for (const text of baseConfigs) {
    const base = await kconfig.complete(text);
    sampler.add(base);
    await sampler.addNeighbours([base]);
  }
  if (options.enumerate) {
    // Dependencies have no loops, so single changes lead from the defaults to every configuration.
    sampler.add(await kconfig.complete(""));
    await sampler.addNeighbours(sampler.plan.values());
  }
  return sampler.plan;
}
