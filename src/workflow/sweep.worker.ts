export { runSweepTask as default } from "./sweep-task.js";
