import type { Configuration } from "../../core/values.js";

/** The parameter that holds the PLACE of `CALL @ PLACE`, where a call's cost depends on it. */
const PLACE = "place";

/** The CALL of `CALL @ PLACE`. Any other name stays as it is. */
export function callOfSite(site: string): string {
  return site.split("@", 1)[0]?.trim() || site;
}

/** What is known of a call besides its arguments: the parameters of its run, and its place. */
export function contextOfCall(site: string, runParameters: Configuration = new Map()): Configuration {
  const place = site.includes("@") ? site.slice(site.indexOf("@") + 1).trim() : "";
  return place === "" ? runParameters : new Map([[PLACE, place], ...runParameters]);
}
