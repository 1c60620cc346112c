import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, vi } from "vitest";
import type { Link } from "../../drivers/link.js";
import { OPCODE } from "../../drivers/ppk2/protocol.js";
import { simulatedPpk2 } from "../../src/measurement/simulator/meters/ppk2.js";
import { steadyLoad } from "../drivers/support/load.js";
import { onTerminal } from "../drivers/support/ports.js";
import { CLI } from "../support/command.js";
import { scratchFolder } from "../support/scratch.js";
import { itWith } from "../support/tools.js";

const it = itWith("make", "cc", "socat");
const PATIENCE = { timeout: 240_000 };

/** Starts `measure` with a board on the host and a simulated PPK2 behind a pseudo-terminal. */
async function start({ call = "", dwell = "10 min", board = "" }) {
  const load = steadyLoad(1e-3);
  const meter = simulatedPpk2(load, { samplesPerRead: 1024 });
  const onStop = vi.fn();
  const paced: Link = {
    name: meter.name,
    read: (timeout_s) => sleep(10).then(() => meter.read(timeout_s)),
    write(bytes) {
      if (bytes[0] === OPCODE.stop) onStop();
      return meter.write(bytes);
    },
    close: () => meter.close(),
  };
  const { port } = await onTerminal(paced);
  const cwd = scratchFolder({
    "dev.dfa": `codegen: { includes: [dev.h], reset: [';'], dwell: ${dwell} }\ntransition: { work: { dst: IDLE } }`,
    "dev.h": `#include <stdlib.h>\nstatic inline void work(void) { ${call} }\n`,
    "bench.yaml": `board: { target: posix, build: 'make -C {firmware} INCLUDES={bench}', ${board} }
meter: { type: ppk2, port: "${port}", voltage: 3V, timeout: 60s }
retries: 0`,
  });
  const child = spawn(process.execPath, [CLI, "measure", "dev.dfa", "--bench", "bench.yaml", "-o", "out"], { cwd });
  const ended = once(child, "exit");
  onTestFinished(() => void child.kill("SIGKILL"));
  const trace = join(cwd, "out", "round-1", "batch-1", "trace.wtrace");
  return {
    child,
    onStop,
    recording: () => vi.waitUntil(() => existsSync(trace) || child.exitCode !== null, PATIENCE),
    async expectOff() {
      expect(await ended).toEqual([1, null]);
      await expect.poll(() => load.volts, { timeout: 60_000 }).toEqual([3, 0]);
    },
  };
}

for (const [what, settings] of Object.entries({
  "the build fails": { call: "undeclared++;" },
  "the flash command is missing": { board: "flash: ./no-such-tool" },
  "the board crashes": { call: "abort();", dwell: "1 ms" },
  "the trace does not match the log": { dwell: "1 ms" },
})) {
  it(`switches the output off when ${what}`, async () => (await start(settings)).expectOff());
}

for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
  it(`switches the output off on ${signal}, though it comes twice and nobody reads the messages`, async () => {
    const { child, onStop, recording, expectOff } = await start({});
    child.stderr.destroy();
    await recording();
    expect(child.exitCode).toBeNull();
    onStop.mockImplementation(() => child.kill(signal));
    child.kill(signal);
    await expectOff();
  });
}
