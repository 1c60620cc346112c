import { parentPort, workerData } from "node:worker_threads";
import { keepingWarnings } from "../../core/observer.js";
import { annotateTrace } from "../../measurement/regions/annotate.js";
import { openTrace } from "../../measurement/trace/open.js";
import { type ProfileJob, profileCurrents } from "./profiling.js";

const { file, settings, sources } = workerData as ProfileJob;
const observer = keepingWarnings();
// That the recording is not finished needs no warning.
const trace = await openTrace(file);
const isNamed = sources.pins ?? sources.statePins ?? sources.regions;
const annotations = isNamed ? await annotateTrace(trace, sources, observer) : undefined;
const profile = await profileCurrents(trace, { ...settings, annotations }, observer);
parentPort?.postMessage({ profile, warnings: observer.warnings });
