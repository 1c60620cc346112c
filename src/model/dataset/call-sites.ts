import { cached } from "../../core/cached.js";
import type { Configuration, Value } from "../../core/values.js";
import type { LoggedRun } from "./types.js";

// The parameters that a call gets where its cost depends on them.
/** The PLACE of `CALL @ PLACE`. */
const PLACE = "place";
const RUN_NAME = "run_name";
/** 1 for a run's first call of its name, which may find a cold cache or a sleeping peripheral. */
const FIRST = "first_in_run";

/** The CALL of `CALL @ PLACE`. Any other name stays as it is. */
export function callOfSite(site: string): string {
  return site.split("@", 1)[0]?.trim() || site;
}

/** Tells the calls of one run from those of others. No parameter's name has a blank. */
export const RUN_ID = "run id";

export function contextOfSite(site: string): Configuration {
  const place = site.includes("@") ? site.slice(site.indexOf("@") + 1).trim() : "";
  return new Map(place === "" ? [] : [[PLACE, place]]);
}

/** For the site of each call in a run, what is known of it besides its arguments. */
export function contextsInRun(
  { name, place, parameters }: Omit<LoggedRun, "calls">,
  sites: readonly string[],
): Configuration[] {
  const seen = new Set<string>();
  const ofSite = new Map<string, Configuration>();
  const contextOf = (site: string, isFirst: boolean): Configuration =>
    new Map<string, Value>([
      ...contextOfSite(site),
      [RUN_NAME, name],
      [FIRST, Number(isFirst)],
      ...parameters,
      [RUN_ID, `${place.file}:${place.line}`],
    ]);
  return sites.map((site) => {
    if (seen.has(callOfSite(site))) return cached(ofSite, site, () => contextOf(site, false));
    seen.add(callOfSite(site));
    return contextOf(site, true);
  });
}
