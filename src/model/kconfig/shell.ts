import { type ChildProcess, spawn } from "node:child_process";
import { formatDuration } from "../../core/units.js";

export interface ShellOptions {
  cwd: string;
  timeout_s: number;
  signal?: AbortSignal;
  env?: Readonly<Record<string, string>>;
}

export interface ShellResult {
  /** Why it failed, such as `ended with status 2`. */
  failure?: string;
  /** Whether the shell found no such program. */
  isMissing: boolean;
  out: string;
  err: string;
}

/** Of a longer log, the end is kept. */
const MAX_LOG_CHARACTERS = 8e6;
const NOT_FOUND = [127, 9009];
/** How long the pipes may stay open after the command, held by something that it left running. */
const DRAIN_MS = 1000;
const IS_WINDOWS = process.platform === "win32";

/** A build is a tree of processes, and the one that hangs is seldom its root. */
function killTree({ pid }: ChildProcess): void {
  if (pid === undefined) return;
  try {
    if (IS_WINDOWS) spawn("taskkill", ["/pid", String(pid), "/T", "/F"], { stdio: "ignore" });
    else process.kill(-pid, "SIGKILL");
  } catch {
    // It has ended by itself meanwhile.
  }
}

/** Runs one of the project's commands in the system's shell. It rejects only when `signal` aborts it. */
export async function runShell(command: string, { cwd, timeout_s, signal, env }: ShellOptions): Promise<ShellResult> {
  signal?.throwIfAborted();
  const child = spawn(command, {
    cwd,
    shell: true,
    detached: !IS_WINDOWS,
    stdio: ["ignore", "pipe", "pipe"],
    env: { ...process.env, ...env },
  });
  const result: ShellResult = { isMissing: false, out: "", err: "" };
  for (const [key, stream] of [
    ["out", child.stdout],
    ["err", child.stderr],
  ] as const) {
    stream.setEncoding("utf8").on("data", (text: string) => {
      result[key] += text;
      if (result[key].length > 2 * MAX_LOG_CHARACTERS) result[key] = result[key].slice(-MAX_LOG_CHARACTERS);
    });
  }
  const kill = (): void => killTree(child);
  const timer = setTimeout(
    () => {
      result.failure = `was stopped after ${formatDuration(timeout_s)}`;
      kill();
    },
    Math.min(1000 * timeout_s, 2 ** 31 - 1),
  );
  signal?.addEventListener("abort", kill);
  child.on("exit", () => {
    clearTimeout(timer);
    setTimeout(() => [child.stdout, child.stderr].map((stream) => stream.destroy()), DRAIN_MS).unref();
  });
  await new Promise<void>((done) => {
    child.on("error", ({ message }) => {
      result.failure = `could not be run (${message})`;
      done();
    });
    child.on("close", (status, killedBy) => {
      if (status !== 0) result.failure ??= `ended with ${killedBy ?? `status ${status}`}`;
      result.isMissing = NOT_FOUND.includes(status ?? 0);
      done();
    });
  });
  clearTimeout(timer);
  signal?.removeEventListener("abort", kill);
  signal?.throwIfAborted();
  return result;
}
