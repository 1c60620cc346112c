import { kind } from "./kind.js";

/** About profiling a recording. */
export const PROFILE_WARNINGS = {
  "no-events": kind("Nothing in the recording rises above the noise of its baseline."),
  "too-few-events": kind<{ activities: string[] }>("The recording is too short to show how often an activity happens."),
  "boot-assumed": kind("What the device does at first never recurs, and is taken for its boot."),
  "activity-stops": kind<{ activity: string }>("A periodic activity runs in only a part of the recording."),
  "long-cut-event": kind<{ activity: string }>(
    "An event that the recording cuts already lasts far longer than the whole ones, as when firmware hangs.",
  ),
  "several-modes": kind<{ states: string[] }>(
    "The device changed its level for good, and the recording does not show how long it spends at each.",
  ),
  "baseline-unresolved": kind("The baseline lies within the meter's resolution, offset or noise."),
  "short-events": kind<{ activities: string[] }>(
    "Events last only a sample or two, so their durations and peaks are the meter's.",
  ),
  "activities-never-apart": kind<{ activities: string[] }>(
    "Two activities only ran together, so their own charges cannot be told apart.",
  ),
  "workload-differs": kind<{ files: string[] }>(
    "A sweep's workload does not give back some of its recordings, since no parameter explains how they differ.",
  ),
  "name-unused": kind<{ name: string }>("A name in the settings fits nothing in the recording."),
};
