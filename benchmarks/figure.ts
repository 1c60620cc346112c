import { spawnSync } from "node:child_process";
import { packagePath } from "../src/core/package-path.js";

export interface Figure {
  work: string;
  measured: string;
  target?: string;
  /** Another program on the same input, in the same run. */
  peer?: string;
}

/** What each `*.bench.ts` exports as `run`. It generates its inputs in `folder`, which is removed afterwards. */
export type Suite = (folder: string) => Promise<Figure[]>;

export interface Timing {
  seconds: number;
  out: string;
  err: string;
}

/** The quickest of `times` runs of a whole process, or undefined if it is not installed or fails. */
export function timeProgram(program: string, args: string[], times = 1): Timing | undefined {
  let best: Timing | undefined;
  for (let round = 0; round < times; round++) {
    const started = performance.now();
    const { status, stdout, stderr } = spawnSync(program, args, { encoding: "utf8", maxBuffer: 2 ** 29 });
    const seconds = (performance.now() - started) / 1000;
    if (status !== 0) return undefined;
    if (!best || seconds < best.seconds) best = { seconds, out: stdout, err: stderr };
  }
  return best;
}

const REPORT_MEMORY = `data:text/javascript,import{isMainThread as m}from"node:worker_threads";m&&process.on("exit",()=>console.error("peak kB",process.resourceUsage().maxRSS))`;

/** The built command's time and peak memory. */
export function timeCommand(args: string[], times = 1): Timing & { megabytes: number } {
  const timing = timeProgram(
    process.execPath,
    ["--import", REPORT_MEMORY, packagePath("dist", "cli.js"), ...args],
    times,
  );
  if (!timing) throw new Error(`wattomata ${args.join(" ")} failed`);
  return { ...timing, megabytes: (Number(/peak kB (\d+)/.exec(timing.err)?.[1]) * 1024) / 1e6 };
}
