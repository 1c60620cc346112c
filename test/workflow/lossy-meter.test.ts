import { expect, it, vi } from "vitest";
import { parseAutomaton } from "../../src/device/automaton/read.js";
import { parseBench } from "../../src/measurement/bench/read.js";
import { measure } from "../../src/workflow/measure.js";
import { scratchFolder } from "../support/scratch.js";
import { PPK2, PUMP } from "./devices.js";

const fault = vi.hoisted(() => ({ lossyStreams: 0 }));

vi.mock("../../src/measurement/simulator/meters/ppk2.js", async (original) => {
  const { simulatedPpk2 } = await original<typeof import("../../src/measurement/simulator/meters/ppk2.js")>();
  const { OPCODE } = await import("../../drivers/ppk2/protocol.js");
  return {
    simulatedPpk2(load, options) {
      const lose = { from: 1000, count: 0 };
      const meter = simulatedPpk2(load, { ...options, lose });
      const write = meter.write.bind(meter);
      meter.write = (bytes) => {
        if (bytes[0] === OPCODE.start) lose.count = fault.lossyStreams-- > 0 ? 74 : 0;
        return write(bytes);
      };
      return meter;
    },
  };
});

it.each([
  [1, []],
  [9, ["lost-samples", "uncertain-time"]],
])("records a batch once more when %i streams have a loss of unknown length", async (lossyStreams, codes) => {
  fault.lossyStreams = lossyStreams;
  const bench = parseBench(`simulation:\n${PPK2}marker: D0`, "bench.yaml");
  const { manifest } = await measure(parseAutomaton(PUMP, "pump.dfa"), bench, scratchFolder());
  expect(manifest.batches).toMatchObject([{ attempts: 2, warnings: codes.map((code) => ({ code })) }]);
});
