import { basename } from "node:path";
import { keepingWarnings, type Observer, silent, type Warning } from "../../core/observer.js";
import { formatCount, formatDuration, formatQuantity } from "../../core/units.js";
import type { Profile, TimedLine } from "../../measurement/profile/types.js";
import type { Trace } from "../../measurement/trace/types.js";
import type { Model } from "../../model/types.js";
import type { Battery } from "../../prediction/predict/battery.js";
import { lifeOfProfile } from "../../prediction/predict/profile-life.js";
import { markup } from "../markup.js";
import { wrapDocument } from "../page/document.js";
import { buildTimeline } from "../timeline/build.js";
import { storeTimeline } from "../timeline/timeline.js";
import { pageHeader } from "./page/header.js";
import { traceSection } from "./page/trace.js";
import type { PageData } from "./page-data.js";
import { activitiesSection, MAX_CARDS } from "./profile/activities.js";
import { automatonSection } from "./profile/automaton.js";
import { summarySection } from "./profile/summary.js";
import type { ComposedReport } from "./serve.js";

export interface ProfileReport {
  profile: Profile;
  /** Without it, the report has no plots. */
  trace?: Trace;
  model?: Model;
  /** The log's lines, on the meter's clock. */
  lines?: readonly TimedLine[];
  warnings?: readonly Warning[];
  battery?: Battery;
}

/** `served` lets the page ask its server for the samples that it lacks. */
export async function composeProfileReport(
  report: ProfileReport,
  observer: Observer,
  served: boolean,
): Promise<ComposedReport> {
  const { profile, trace, model, lines, warnings: earlier = [], battery } = report;
  // An earlier warning of self-discharge may be about another battery. If it still holds, it is not printed again.
  const others = earlier.filter(({ code }) => code !== "no-self-discharge");
  const ofLife = keepingWarnings(others.length < earlier.length ? silent : observer);
  const life = battery && lifeOfProfile(profile, battery, ofLife);
  const warnings = [...others, ...ofLife.warnings];
  const title = basename(profile.source);
  const traces =
    trace && (await buildTimeline([{ name: title, trace, profile, lines, segments: [], dropped: [] }], observer));
  const { duration_s, mean_voltage_V, events, activities } = profile;
  const figures = [
    formatDuration(duration_s),
    formatQuantity(mean_voltage_V, "V"),
    formatCount(events.length, "event"),
  ];
  const links = [traces && "Trace", activities.length > 0 && "Activities", model && "Model"];
  const body = markup`${pageHeader(title, links, figures, profile.simulated)}<main>
${summarySection(profile, warnings, life && { ...life, battery })}
${traces && traceSection(traces.timeline, "Event")}
${activities.length > 0 && activitiesSection(profile, traces !== undefined)}
${model && (await automatonSection(model))}</main>`;
  const data: PageData = {
    models: new Map(),
    timeline: traces && storeTimeline(traces.timeline),
    activities: activities.slice(0, MAX_CARDS).map(({ name, phases }) => ({ name, phases })),
  };
  return { html: await wrapDocument({ bundle: "report", title, body, data, served }), traces };
}

/** A profile's report, as one HTML file that needs nothing else. */
export async function renderProfileReport(report: ProfileReport, observer: Observer = silent): Promise<string> {
  return (await composeProfileReport(report, observer, false)).html;
}
