import { UsageError, WattomataError } from "../../../core/errors.js";
import { type Reply, runTask, type Task } from "./task.js";

export default function work(task: Task): Reply {
  try {
    return { outcome: runTask(task) };
  } catch (error) {
    if (!(error instanceof WattomataError)) throw error;
    return { refusal: error.reason, nextStep: error.nextStep, isUsage: error instanceof UsageError };
  }
}
