import { range } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import type { Kconfig } from "./bridge.js";
import type { KconfigProject } from "./project.js";

/** The `.config` of a seed; none where that seed gives no usable one. */
export type RandomSource = (seed: number) => Promise<string | undefined>;

/** A command that fails for this many seeds in a row does not work. */
const MAX_FAILURES = 30;
const MAX_FAILURES_AT_FIRST = 10;
/** A command that the user gave may draw from few configurations, so equal draws need more proof. */
const EQUAL_DRAWS = { byDefault: 2, given: 5 };

/** The project's own randconfig where it works, and else Kconfiglib. `isGiven` says that the user named the command. */
export async function randomSourceOf(
  project: KconfigProject,
  kconfig: Kconfig,
  { command, isGiven }: { command: string; isGiven: boolean },
  observer: Observer,
): Promise<RandomSource> {
  let [failures, lastFailure] = [0, ""];
  const broken = (): WattomataError =>
    new WattomataError(`"${command}" ${lastFailure}, for ${failures} seeds in a row`, {
      nextStep: "Fix it, or have Kconfiglib draw with --randconfig-command ''.",
    });
  const draw: RandomSource = async (seed) => {
    const { config, failure = "" } = await project.randomConfig(seed);
    [failures, lastFailure] = [config === undefined ? failures + 1 : 0, failure];
    if (failures >= MAX_FAILURES) throw broken();
    return config === undefined ? undefined : kconfig.complete(config);
  };
  let seed = 0;
  const next = async (): Promise<string | undefined> => {
    let config: string | undefined;
    while (config === undefined && failures < MAX_FAILURES_AT_FIRST) config = await draw(++seed);
    return config;
  };
  const first = await next();
  if (first === undefined) {
    if (isGiven) throw broken();
    observer.note(`"${command}" ${lastFailure}, so Kconfiglib draws the configurations.`);
    return kconfig.draw;
  }
  const firstSeed = seed;
  for (const _ of range(EQUAL_DRAWS[isGiven ? "given" : "byDefault"] - 1)) {
    if ((await next()) === first) continue;
    if ((await draw(firstSeed)) !== first) {
      observer.warn({
        code: "unseeded-randconfig",
        message: `"${command}" ignores KCONFIG_SEED, so each run and each shard draws other configurations`,
        nextStep: "To resume or repeat a run, have Kconfiglib draw with --randconfig-command ''.",
      });
    }
    return draw;
  }
  observer.warn({
    code: "constant-randconfig",
    message: `"${command}" gives the same configuration for different seeds, so Kconfiglib draws the configurations`,
    nextStep: "To keep the project's own draws, seed its generator from KCONFIG_SEED.",
  });
  return kconfig.draw;
}
