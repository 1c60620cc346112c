import { expect, it } from "vitest";
import { parseModel } from "../../../src/model/file/read.js";
import { expectClose, predict } from "./devices.js";

const fixed = (value: number) => ({ type: "static", value, n_samples: 9 });
const linear = (functionStr: string, value: number, regressionModel: number[]) => ({
  type: "analytic",
  value,
  functionStr,
  regressionModel,
  parameterNames: ["rate"],
});
const call = (name: string, origin: string, destination: string, rest: object) => ({
  name,
  origin,
  destination,
  duration: fixed(100),
  energy: fixed(1e6),
  timeout: fixed(0),
  ...rest,
});

// In µs, µW and pJ.
const model = await parseModel(
  JSON.stringify({
    parameters: ["rate", "speed"],
    initial_param_values: [null, null],
    state: {
      UNINITIALIZED: { power: { type: "static", value: 0, n_samples: null } },
      IDLE: { power: linear("regression_arg(0) * parameter(rate)", 7, [0.1]) },
      TX: { power: fixed(1000) },
    },
    transitions: [
      call("init", "UNINITIALIZED", "IDLE", {}),
      call("setRate", "IDLE", "IDLE", {
        arguments: ["rate"],
        argument_values: [[250, 1000]],
        arg_to_param_map: { 0: "rate" },
        energy: linear("regression_arg(0) * parameter(rate) + function_arg(0)", 5e5, [1000]),
      }),
      call("setSpeed", "IDLE", "IDLE", {
        arguments: ["speed"],
        argument_values: [["SLOW", "FAST"]],
        arg_to_param_map: { 0: "speed" },
      }),
      call("write", "IDLE", "TX", {}),
      call("sent", "TX", "IDLE", { is_interrupt: true, timeout: fixed(2000) }),
    ],
  }),
  "energy.json",
);

it("estimates a call with the parameters before it, and a cycle once", () => {
  const { energy_J, duration_s, warnings } = predict(model, "init; setRate(250); cycle(a) { setRate(1000); _(1e6); }");
  expectClose(energy_J, (1e6 + 5e5 + 251_000 + 100e6) * 1e-12);
  expectClose(duration_s, 1.0003);
  expect(warnings.map(({ code }) => code)).toEqual(["unset-parameter"]);
});

it("counts an interrupt's timeout but not its own cost, and says so", () => {
  const { energy_J, duration_s, warnings } = predict(model, "init; write;");
  expectClose(energy_J, 4e-6);
  expectClose(duration_s, 2.2e-3);
  expect(warnings[0]?.message).toBe("the energy of sent is left out, as dfatool does with interrupts");
});

it("names the unmeasured initial state, an unset parameter and an unlisted value", () => {
  const { energy_J, warnings } = predict(model, "_(1e6); init; _(1e6); setRate(2000);");
  expectClose(energy_J, 8.5e-6);
  expect(warnings.map(({ code }) => code)).toEqual(["unpriced", "unset-parameter", "unset-parameter", "extrapolation"]);
});

it("takes a number where the file lists only C expressions", () => {
  const { energy_J, warnings } = predict(model, "init; setSpeed(2); setSpeed(FAST);");
  expectClose(energy_J, 3e-6);
  expect(warnings).toEqual([]);
});
