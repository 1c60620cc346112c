import type { Fitted } from "../fitted.js";
import { type HeldOut, runTask, type Task } from "./task.js";

export default function work(task: Task): Fitted | HeldOut[] {
  return runTask(task);
}
