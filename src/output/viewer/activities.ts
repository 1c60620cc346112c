import { messageOf, WattomataError } from "../../core/errors.js";
import { writeWhole } from "../../core/output.js";
import { type BaseUnit, fittingUnit, parseQuantity } from "../../core/units.js";
import { formatProfileSettings, parseProfileSettings } from "../../measurement/profile/settings-file.js";
import type { Profile, ProfileSettings } from "../../measurement/profile/types.js";
import { warningText } from "../page/warning-text.js";
import { spansOfProfile } from "../timeline/spans.js";
import type { Profiler } from "./profiling.js";
import type { ActivitiesReply, ViewerStatus } from "./protocol.js";

export interface FinderOptions {
  settings: ProfileSettings;
  /** Where the page's Save button writes the settings. */
  file: string;
}

function settingText(value: number | undefined, base: BaseUnit): string {
  if (value === undefined) return "";
  const { symbol, scale } = fittingUnit(value, base);
  return `${Number((value / scale).toPrecision(10))}${symbol}`;
}

function parseSetting(text: string, base: BaseUnit): number | undefined {
  const value = text ? parseQuantity(text, base) : undefined;
  if (value !== undefined && (value < 0 || (value === 0 && base === "A")))
    throw new WattomataError(`"${text}" is too small`);
  return value;
}

/** Runs `profile` on what the viewer holds, again whenever the page changes its settings. */
export class ActivityFinder {
  private settings: ProfileSettings;
  private result: { profile?: Profile; warnings: string[]; failure?: string } = { warnings: [] };
  private version = 0;
  private running?: AbortController;
  private finished: Promise<void> = Promise.resolve();
  private saving: "untouched" | "unsaved" | "saved" = "untouched";

  constructor(
    private readonly profiler: Profiler,
    private readonly options: FinderOptions,
  ) {
    this.settings = options.settings;
  }

  /** Starts a run, in place of any that is going on. */
  find(): void {
    this.stop();
    const running = new AbortController();
    this.running = running;
    this.finished = this.profiler(this.settings, running.signal)
      .then(
        ({ profile, warnings }) => ({
          profile,
          warnings: warnings.map(({ place: _, ...warning }) => warningText(warning)),
        }),
        (error: unknown) => ({ failure: messageOf(error), warnings: [] }),
      )
      .then((result) => {
        if (running.signal.aborted) return;
        this.result = result;
        this.running = undefined;
        this.version++;
      });
  }

  stop(): void {
    this.running?.abort();
  }

  detect({ threshold, gap, minDuration }: ActivitiesReply["settings"]): void {
    const typed = {
      threshold_A: parseSetting(threshold, "A"),
      gap_s: parseSetting(gap, "s"),
      minDuration_s: parseSetting(minDuration, "s"),
    };
    if (Object.entries(typed).some(([key, value]) => value !== this.settings[key as keyof typeof typed]))
      this.saving = "unsaved";
    // Numbers may change with the detection, so names go on as the file keeps them: by charge and duration.
    const { profile } = this.result;
    const isCurrent = profile && !this.running;
    const kept = isCurrent
      ? parseProfileSettings(formatProfileSettings(this.settings, profile), this.options.file)
      : this.settings;
    this.settings = { ...kept, ...typed };
    this.find();
  }

  /** `shown` may itself be a name that the user gave. An empty name brings back the detector's. */
  rename(shown: string, name: string): void {
    const names = new Map(this.settings.names);
    const originals = [...names].filter(([, given]) => given === shown).map(([original]) => original);
    for (const original of originals.length > 0 ? originals : [shown]) {
      if (name === "" || name === original) names.delete(original);
      else names.set(original, name);
    }
    const known = this.settings.known?.filter((activity) => name !== "" || activity.name !== shown);
    this.settings = { ...this.settings, names, known };
    this.saving = "unsaved";
    this.find();
  }

  async save(): Promise<void> {
    await this.finished;
    const { profile } = this.result;
    if (!profile || this.running) throw new WattomataError("the settings are saved once they have given a result");
    await writeWhole(this.options.file, formatProfileSettings(this.settings, profile));
    this.saving = "saved";
    this.version++;
  }

  status(): ViewerStatus["activities"] {
    return { version: this.version, busy: this.running !== undefined };
  }

  reply(): ActivitiesReply {
    const { profile, warnings, failure } = this.result;
    const { threshold_A, gap_s, minDuration_s } = this.settings;
    return {
      ...spansOfProfile(profile),
      ...{
        warnings,
        failure,
        file: this.options.file,
        unsaved: this.saving === "unsaved",
        saved: this.saving === "saved",
      },
      activities: profile?.activities ?? [],
      states: (profile?.states ?? []).map(({ spans: _, quiet: __, ...state }) => state),
      charge_C: profile?.charge_C,
      baseline_current_A: profile?.baseline_current_A,
      longRunCurrent_A: profile?.long_run.mean_current_A,
      settings: {
        threshold: settingText(threshold_A, "A"),
        gap: settingText(gap_s, "s"),
        minDuration: settingText(minDuration_s, "s"),
      },
    };
  }
}
