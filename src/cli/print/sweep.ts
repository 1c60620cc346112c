import { range, unique } from "../../core/arrays.js";
import { formatDuration, formatQuantity } from "../../core/units.js";
import type { ProfiledRun } from "../../measurement/profile/segments.js";
import type { ProfileLife } from "../../prediction/predict/profile-life.js";
import { formatColumns } from "../terminal.js";

const MAX_ACTIVITIES = 4;

/** One row a recording, with each activity's count and the own charge of one event. */
export function formatSweep(runs: readonly ProfiledRun[], lives: ReadonlyArray<ProfileLife | undefined>): string {
  const parameters = unique(runs.flatMap((run) => [...(run.parameters?.keys() ?? [])]));
  const names = unique(runs.flatMap(({ profile }) => profile.activities.map(({ name }) => name))).slice(
    0,
    MAX_ACTIVITIES,
  );
  const hasLives = lives.some(Boolean);
  const lifeCell = (life?: ProfileLife): string[] => (hasLives ? [life ? formatDuration(life.life_s) : ""] : []);
  const header = ["recording", ...parameters, "mean", "baseline", ...(hasLives ? ["battery life"] : []), ...names];
  const rows = runs.map(({ profile, parameters: values }, index) => [
    profile.source,
    ...parameters.map((name) => String(values?.get(name) ?? "")),
    formatQuantity(profile.mean_current_A, "A"),
    formatQuantity(profile.baseline_current_A, "A"),
    ...lifeCell(lives[index]),
    ...names.map((name) => {
      const activity = profile.activities.find((one) => one.name === name);
      return activity ? `${activity.count} × ${formatQuantity(activity.per_event.own_charge_C.mean, "C")}` : "";
    }),
  ]);
  return formatColumns([header, ...rows], range(header.length).slice(1));
}
