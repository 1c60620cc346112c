// A made-up run of the demo's radio, of any length, whose samples are worked out as they are read.

import { at } from "../src/core/arrays.js";
import { packagePath } from "../src/core/package-path.js";
import { seededRandom } from "../src/core/random.js";
import type { Configuration } from "../src/core/values.js";
import { initialPosition, step, transitionNamed } from "../src/device/automaton/step.js";
import type { Automaton } from "../src/device/automaton/types.js";
import { planRuns } from "../src/device/plan/plan.js";
import type { Segment } from "../src/measurement/segment/types.js";
import type { Trace, TraceChunk } from "../src/measurement/trace/types.js";
import { callConfiguration } from "../src/model/dataset/call-parameters.js";
import { datasetOfSegments } from "../src/model/dataset/segments.js";
import { DURATION, ENERGY, POWER } from "../src/model/dataset/types.js";
import { readModel } from "../src/model/file/read.js";
import { fitDataset } from "../src/model/fit/fit-dataset.js";
import { findAttribute, predictAttribute } from "../src/model/predict.js";
import type { AttributeModel, Model } from "../src/model/types.js";
import type { SegmentedTrace } from "../src/output/timeline/recording.js";

const RATE_HZ = 100_000;
const VOLTAGE_V = 3;
const CHUNK_SAMPLES = 50_000;
const NOISE_SAMPLES = 1_000_003;

function segmentsOf(truth: Model, calls: number, duration_s: number, seed: number): Segment[] {
  const automaton = truth.automaton as Automaton;
  const random = seededRandom(seed);
  const price = (name: string, attribute: string, configuration: Configuration): number =>
    predictAttribute(findAttribute(truth, name, attribute) as AttributeModel, configuration).value *
    (1 + 0.005 * random.normal());
  const segments: Segment[] = [];
  for (const run of planRuns(automaton, { strategy: "random", length: calls, repeat: 1, seed }).runs) {
    let position = initialPosition(automaton);
    for (const call of run) {
      const transition = transitionNamed(automaton, call.call);
      const seen = callConfiguration(automaton, position, transition, call.args);
      const sourceState = position.state;
      position = step(automaton, position, call);
      const [event, { parameters, state }] = [segments.length / 2 + 1, position];
      const [start_s, length_s, energy_J] = [
        ((event - 0.5) * duration_s) / (calls + 1),
        price(call.call, DURATION, seen),
        price(call.call, ENERGY, seen),
      ];
      const given = new Map(transition.arguments.map(({ name }, index) => [name, at(call.args, index)]));
      const [stay_s, power_W] = [duration_s / (calls + 1) - length_s, price(state, POWER, parameters)];
      segments.push(
        {
          kind: "transition",
          name: call.call,
          event,
          start_s,
          duration_s: length_s,
          energy_J,
          power_W: energy_J / length_s,
          sourceState,
          parameters,
          arguments: given,
        },
        {
          kind: "state",
          name: state,
          event,
          start_s: start_s + length_s,
          duration_s: stay_s,
          energy_J: power_W * stay_s,
          power_W,
          parameters,
          arguments: new Map(),
        },
      );
    }
  }
  return segments;
}

function traceOf(segments: readonly Segment[], duration_s: number, seed: number): Trace {
  const random = seededRandom(seed);
  const noise = Float64Array.from({ length: NOISE_SAMPLES }, () => random.normal());
  async function* chunks(): AsyncGenerator<TraceChunk> {
    let [next, level_A, target_A, marker] = [0, 0, 40e-6, 0];
    for (let first = 0; first < duration_s * RATE_HZ; first += CHUNK_SAMPLES) {
      const count = Math.min(CHUNK_SAMPLES, Math.round(duration_s * RATE_HZ) - first);
      const [values, digital] = [new Float64Array(count), new Uint32Array(count)];
      for (let index = 0; index < count; index++) {
        const segment = segments[next];
        if (segment && first + index >= segment.start_s * RATE_HZ) {
          [target_A, marker] = [(segment.power_W as number) / VOLTAGE_V, Number(segment.kind === "transition")];
          next++;
        }
        level_A += 0.5 * (target_A - level_A);
        values[index] = level_A + (0.02 * level_A + 0.1e-6) * (noise[(first + index) % NOISE_SAMPLES] as number);
        digital[index] = marker;
      }
      yield { start_s: first / RATE_HZ, period_s: 1 / RATE_HZ, values, digital };
    }
  }
  return {
    source: "made up",
    quantity: "current",
    voltage_V: VOLTAGE_V,
    rate_Hz: RATE_HZ,
    channels: ["D0"],
    simulated: true,
    chunks,
  };
}

/** A recording at 100 kS/s with about this many calls, and the model fitted to it. */
export async function madeUpRun(
  calls: number,
  duration_s: number,
  seed = 1,
): Promise<{ recording: SegmentedTrace; model: Model }> {
  const truth = await readModel(packagePath("dfa", "demo-radio.dfa"));
  const segments = segmentsOf(truth, calls, duration_s, seed);
  const recording = { name: "run", trace: traceOf(segments, duration_s, seed), marker: "D0", segments, dropped: [] };
  const model = await fitDataset(
    datasetOfSegments(segments, { automaton: truth.automaton, sources: ["made up"], simulated: true }),
  );
  return { recording, model };
}
