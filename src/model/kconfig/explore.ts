import { basename, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { at } from "../../core/arrays.js";
import { UsageError, WattomataError } from "../../core/errors.js";
import { withFolderLock } from "../../core/lock.js";
import type { KnownWarning } from "../../core/observer.js";
import { type Observer, silent } from "../../core/observer.js";
import { formatDuration } from "../../core/units.js";
import { configurationOfSettings } from "../dataset/product-line/dot-config.js";
import { failureWarnings } from "../dataset/product-line/failures.js";
import {
  type Build,
  RESULT_FILES,
  readBuilds,
  readDescription,
  writeDescription,
} from "../dataset/product-line/results.js";
import { type Kconfig, openKconfig } from "./bridge.js";
import { type Commands, DEFAULT_COMMANDS, KconfigProject, UNFINISHED_PREFIX } from "./project.js";
import { type RandomSource, randomSourceOf } from "./random-source.js";
import { hashOf, readBaseConfigs, type SampledConfigs, type SampleOptions, sampleConfigurations } from "./sample.js";
import { copyProject, recoverProject, removeLeftovers, useInPlace, type Workspace } from "./workspace.js";

export interface ExploreOptions extends SampleOptions {
  /** By default `Kconfig` in the project. */
  kconfig?: string;
  python?: string;
  /** An empty `randconfig` has Kconfiglib draw, which also varies numbers. */
  commands?: Partial<Commands>;
  /** How often each build is measured. */
  repeat?: number;
  jobs?: number;
  /** Build only the part `index`, from 1, of `count`. */
  shard?: { index: number; count: number };
  /** For each command. */
  timeout_s?: number;
  retryFailed?: boolean;
  /** Stops the builds. What is finished stays, and the project is restored. */
  signal?: AbortSignal;
}

export interface Exploration {
  /** The configurations of this shard. Each was built now, failed now, or was skipped as tried before. */
  planned: number;
  built: number;
  failed: number;
  skipped: number;
}

interface Job {
  /** Its folder among the results. */
  name: string;
  config: string;
}

const DEFAULT_TIMEOUT_S = 1800;

class Explorer {
  private readonly commands: Commands;
  private readonly workspaces: Workspace[] = [];
  private readonly stop = new AbortController();

  constructor(
    private readonly folder: string,
    private readonly results: string,
    private readonly kconfig: Kconfig,
    private readonly options: ExploreOptions,
    private readonly observer: Observer,
  ) {
    const given = Object.entries(options.commands ?? {}).filter(([, command]) => command !== undefined);
    this.commands = { ...DEFAULT_COMMANDS, ...Object.fromEntries(given) };
  }

  async explore(): Promise<Exploration> {
    // One of them may be the project's own .config, which is about to be put aside.
    const baseConfigs = await readBaseConfigs(this.options);
    const first = await this.newProject();
    const plan = await sampleConfigurations(
      this.kconfig,
      { ...this.options, baseConfigs },
      await this.randomSource(first),
      this.observer,
    );
    await this.describe(first);
    const { jobs, planned } = this.jobsOf(plan, await readBuilds(this.results, this.kconfig.line.prefix));
    const projects = [first];
    while (projects.length < Math.min(this.options.jobs ?? 1, jobs.length)) projects.push(await this.newProject());
    const failures = await this.buildAll(jobs, projects);
    await this.reportFailures(failures);
    return { planned, built: jobs.length - failures.length, failed: failures.length, skipped: planned - jobs.length };
  }

  async release(): Promise<void> {
    await Promise.all(this.workspaces.map((workspace) => workspace.release()));
  }

  private warn(warning: KnownWarning): void {
    this.observer.warn(warning);
  }

  /** Shards work in copies too, since on a cluster they share one checkout. */
  private async newProject(): Promise<KconfigProject> {
    const { jobs = 1, shard, timeout_s = DEFAULT_TIMEOUT_S, signal } = this.options;
    const workspace = jobs > 1 || shard ? await copyProject(this.folder, this.results) : await useInPlace(this.folder);
    this.workspaces.push(workspace);
    const signals = signal ? [signal, this.stop.signal] : [this.stop.signal];
    return new KconfigProject(this.commands, { cwd: workspace.folder, timeout_s, signal: AbortSignal.any(signals) });
  }

  private async randomSource(project: KconfigProject): Promise<RandomSource> {
    const { randconfig: command } = this.commands;
    if (!this.options.random || command === "") return this.kconfig.draw;
    const isGiven = this.options.commands?.randconfig !== undefined;
    return randomSourceOf(project, this.kconfig, { command, isGiven }, this.observer);
  }

  private async describe(project: KconfigProject): Promise<void> {
    const { line } = this.kconfig;
    const { json, failure } = this.commands.keys === "" ? {} : await project.keys(await this.kconfig.complete(""));
    if (failure && this.options.commands?.keys !== undefined) {
      throw new WattomataError(`"${this.commands.keys}" ${failure}`, {
        nextStep: "Fix it, or leave out --keys-command.",
      });
    }
    const earlier = (await readDescription(this.results))?.line;
    if (earlier && !isDeepStrictEqual([earlier.options, earlier.choices], [line.options, line.choices])) {
      this.warn({
        code: "kconfig-changed",
        message: "the results in this folder were built with another Kconfig file",
        place: { file: this.results },
        nextStep: "If the project has changed since, its costs have too: explore into a new folder.",
      });
    }
    await writeDescription(this.results, line, json);
  }

  /** The hash chooses the shard, so shards never overlap, whatever else each was asked for. */
  private jobsOf(plan: SampledConfigs, earlier: readonly Build[]): { jobs: Job[]; planned: number } {
    const { shard: { index, count } = { index: 1, count: 1 }, retryFailed } = this.options;
    const worksLast = earlier.toSorted((a, b) => a.attributeFiles.length - b.attributeFiles.length);
    const tried = new Map(worksLast.map((build) => [hashOf(build.settings, this.kconfig.line), build]));
    const own = [...plan].filter(([hash]) => Number.parseInt(hash.slice(0, 8), 16) % count === index - 1);
    const jobs = own.flatMap(([hash, config]): Job[] => {
      const build = tried.get(hash);
      if (!build) return [{ name: `config-${hash}`, config }];
      return retryFailed && build.attributeFiles.length === 0 ? [{ name: basename(build.folder), config }] : [];
    });
    return { jobs, planned: own.length };
  }

  /** Says why each failed build failed. An error in one project stops the others before it is thrown. */
  private async buildAll(jobs: readonly Job[], projects: readonly KconfigProject[]): Promise<string[]> {
    const waiting = jobs.values();
    const failures: string[] = [];
    const started = performance.now();
    let done = 0;
    const work = async (project: KconfigProject): Promise<void> => {
      for (const { name, config } of waiting) {
        const failure = await project.build(config, this.results, name, this.options.repeat ?? 1);
        if (failure) failures.push(`${failure} (see ${join(this.results, name, RESULT_FILES.err)})`);
        const left_s = (((performance.now() - started) / 1000) * (jobs.length - ++done)) / done;
        const detail = `${done} of ${jobs.length}, ${failures.length} failed, ${formatDuration(left_s)} left`;
        this.observer.progress({ task: "Building", done, total: jobs.length, detail });
      }
    };
    await Promise.all(projects.map((project) => work(project).catch((error: unknown) => this.stop.abort(error))));
    this.stop.signal.throwIfAborted();
    return failures;
  }

  private async reportFailures(failures: readonly string[]): Promise<void> {
    const { line } = this.kconfig;
    const attempts = (await readBuilds(this.results, line.prefix)).map(({ folder, settings, attributeFiles }) => ({
      folder,
      configuration: configurationOfSettings(settings, line),
      failed: attributeFiles.length === 0,
    }));
    if (attempts.length > 0 && attempts.every(({ failed }) => failed)) {
      throw new WattomataError(`every build failed${failures.length > 0 ? `: ${at(failures, 0)}` : ""}`, {
        nextStep: "Fix the project or its commands, and run this again with --retry-failed.",
      });
    }
    for (const warning of failureWarnings(attempts)) this.observer.warn(warning);
  }
}

/** Builds and measures configurations of a Kconfig project into a results folder, and skips those that it holds. */
export async function exploreProject(
  folder: string,
  results: string,
  options: ExploreOptions,
  observer: Observer = silent,
): Promise<Exploration> {
  const { random, neighbourhood = [], enumerate, withNeighbourhood, python } = options;
  if (!random && (withNeighbourhood || (neighbourhood.length === 0 && !enumerate))) {
    throw new UsageError(withNeighbourhood ? "--with-neighbourhood needs --random" : "no configurations are chosen", {
      nextStep: "Give --random N, --neighbourhood FILE or --enumerate.",
    });
  }
  const kconfig = await openKconfig(options.kconfig ?? join(folder, "Kconfig"), { python, project: folder });
  const explorer = new Explorer(folder, results, kconfig, options, observer);
  const explore = async (): Promise<Exploration> => {
    await recoverProject(folder, observer);
    await removeLeftovers(results, UNFINISHED_PREFIX);
    return explorer.explore();
  };
  const { shard } = options;
  try {
    // Shards never build the same configuration, so they may share a folder.
    return await withFolderLock(results, explore, shard && `shard${shard.index}of${shard.count}`);
  } finally {
    kconfig.close();
    await explorer.release();
  }
}
