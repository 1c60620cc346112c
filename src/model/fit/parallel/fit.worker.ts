import { UsageError, WattomataError } from "../../../core/errors.js";
import { type FitTask, type Reply, runTask } from "./task.js";

export default function work(task: FitTask): Reply {
  try {
    return { outcome: runTask(task) };
  } catch (error) {
    if (!(error instanceof WattomataError)) throw error;
    return { refusal: error.reason, nextStep: error.nextStep, isUsage: error instanceof UsageError };
  }
}
