// The library. All that stands here keeps working in later releases, so add with care.

export { parseTrigger, type Trigger } from "../drivers/capture/trigger.js";
export { createMeter } from "../drivers/create.js";
export type { Link } from "../drivers/link.js";
export type { Meter, MeterSettings } from "../drivers/meter.js";
export { recordTrace } from "../drivers/record.js";
export { openLink } from "../drivers/transports/open.js";
export { UsageError, WattomataError } from "./core/errors.js";
export type { LibraryObserver as Observer, Progress, Warning } from "./core/observer.js";
export type { Configuration, Value } from "./core/values.js";
export { parseAutomaton, readAutomaton } from "./device/automaton/read.js";
export type { Automaton, Call } from "./device/automaton/types.js";
export { type DraftOptions, draftAutomaton } from "./device/draft/draft.js";
export { compileProgram } from "./device/firmware/compile.js";
export type { BoardEvent } from "./device/firmware/events.js";
export { readEvents } from "./device/firmware/events-file.js";
export { decodeSavedLog } from "./device/firmware/log/saved-log.js";
export type { Program, ProgramOptions } from "./device/firmware/program.js";
export { generateProject, writeProject } from "./device/firmware/project.js";
export { planRuns } from "./device/plan/plan.js";
export type { Plan, PlanOptions } from "./device/plan/types.js";
export { type DoctorOptions, diagnose } from "./measurement/bench/doctor/diagnose.js";
export type { Diagnosis } from "./measurement/bench/doctor/diagnosis.js";
export { type Bench, parseBench, readBench } from "./measurement/bench/read.js";
export { readProfile } from "./measurement/profile/file.js";
export { profileTrace } from "./measurement/profile/profile.js";
export type {
  Activity,
  Annotations,
  Profile,
  ProfileEvent,
  ProfileOptions,
  ProfileState,
  Region,
} from "./measurement/profile/types.js";
export { annotateTrace } from "./measurement/regions/annotate.js";
export type { RegionSources } from "./measurement/regions/types.js";
export { segmentArchive } from "./measurement/segment/archive/segment.js";
export { segmentTrace } from "./measurement/segment/segment.js";
export { formatSegments, readSegments } from "./measurement/segment/segments-file.js";
export { segmentTimings } from "./measurement/segment/timings.js";
export type { Segment, Segmentation } from "./measurement/segment/types.js";
export { openTrace } from "./measurement/trace/open.js";
export type { TraceOptions } from "./measurement/trace/options.js";
export { summariseTrace, type TraceSummary } from "./measurement/trace/summary.js";
export type { Trace, TraceChunk, TraceHeader } from "./measurement/trace/types.js";
export { slideWindow, type Window as TraceWindow, type WindowOptions } from "./measurement/trace/window.js";
export { type ReadOptions, readDataset } from "./model/dataset/read/inputs.js";
export { datasetOfSegments } from "./model/dataset/segments.js";
export type { Dataset } from "./model/dataset/types.js";
export type { EvalOptions, PredictedTable } from "./model/eval/predict-table.js";
export { readModel } from "./model/file/read.js";
export { writeModel } from "./model/file/write.js";
export { type FitOptions, fitDataset } from "./model/fit/fit-dataset.js";
export { type ExploreOptions, exploreProject } from "./model/kconfig/explore.js";
export { findAttribute, predictAttribute } from "./model/predict.js";
export { attributeLines } from "./model/print/text.js";
export type { AttributeModel, Model, Prediction } from "./model/types.js";
export type { COptions } from "./output/codegen/c/options.js";
export { exportModel } from "./output/export/export-model.js";
export type { FormatName } from "./output/export/formats.js";
export type { ExportedFile } from "./output/exporter.js";
export { renderReport } from "./output/report/render.js";
export { renderProfileReport } from "./output/report/render-profile.js";
export { compareModels } from "./prediction/compare/compare.js";
export { compareProfiles } from "./prediction/compare/profiles.js";
export type { CompareOptions, Comparison, Variant } from "./prediction/compare/types.js";
export { evaluateFile } from "./prediction/evaluate-file.js";
export { type BreakEven, breakEvenTimes } from "./prediction/optimize/break-even.js";
export { type ModelOptimum, optimizeModel } from "./prediction/optimize/model.js";
export type { OptimizeOptions } from "./prediction/optimize/types.js";
export { optimizeWorkload, type WorkloadOptimum } from "./prediction/optimize/workload.js";
export { type Battery, parseBattery } from "./prediction/predict/battery.js";
export { predictWorkload } from "./prediction/predict/predict.js";
export { lifeOfProfile, type ProfileLife } from "./prediction/predict/profile-life.js";
export type { WorkloadOptions, WorkloadPrediction } from "./prediction/predict/types.js";
export { readWorkload } from "./prediction/workload/read.js";
export type { Workload } from "./prediction/workload/types.js";
export type { Verification } from "./workflow/agreement.js";
export { type MeasureOptions, measure } from "./workflow/measure.js";
export { modelOfProfiles } from "./workflow/profile.js";
export { type VerifyOptions, verify } from "./workflow/verify.js";
