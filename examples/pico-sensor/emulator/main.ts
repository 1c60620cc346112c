import { readFileSync, writeFileSync } from "node:fs";
import { parse, stringify } from "yaml";
import { packagePath } from "../../../src/core/package-path.js";
import { runWattomata } from "../../emulation/bench.js";
import { withEmulatedPico } from "./bench.js";
import { CMAKE_FLAGS } from "./pico.js";

const BENCH = "bench-emulated.yaml";
const IMAGE = "emulated-flash.bin";
const TRUTH = "emulated-truth.json";
/** On a busy computer the emulator falls behind the clock. */
const TIME_LIMIT = "30s";

/** The project's bench, with the emulator in place of the wires. */
function writeBench(ports: { board: string; meter: string }): void {
  const bench = parse(readFileSync("bench.yaml", "utf8")) as { board: { build: string[] }; meter?: object };
  const [configure, ...rest] = bench.board.build;
  const build = [[configure, ...CMAKE_FLAGS.map((flag) => `"${flag}"`)].join(" "), ...rest];
  const flash = `cmake -E copy {firmware}/build/benchmark.bin ${IMAGE}`;
  const board = { ...bench.board, port: ports.board, build, flash, reset: undefined, call_time: TIME_LIMIT };
  const meter = { type: "ppk2", voltage: "3.3V", port: ports.meter, timeout: TIME_LIMIT };
  writeFileSync(BENCH, stringify({ ...bench, board, meter }));
}

/** Runs a command of wattomata, such as measure, on the emulated Pico. */
export async function main(args: string[]): Promise<void> {
  const sdk = process.env.PICO_SDK_PATH ?? packagePath("node_modules", "@xpack-3rd-party", "raspberrypi-pico-sdk");
  const circuit = await withEmulatedPico(IMAGE, async (ports) => {
    writeBench(ports);
    const env = { ...process.env, PICO_SDK_PATH: sdk };
    process.exitCode = await runWattomata([...args, "--bench", BENCH], { env });
  });
  if (circuit)
    writeFileSync(
      TRUTH,
      JSON.stringify({ shareAsleep: circuit.pico.asleep_ns / circuit.pico.now_ns, calls: circuit.calls }),
    );
}
