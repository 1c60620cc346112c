import { expect, it } from "vitest";
import { supplyPower } from "../../drivers/power.js";
import { simulatedN6705 } from "../../src/measurement/simulator/meters/n6705.js";
import { simulatedPpk2 } from "../../src/measurement/simulator/meters/ppk2.js";
import { simulatedStlink } from "../../src/measurement/simulator/meters/stlink-v3pwr.js";
import { simulatedTruevolt } from "../../src/measurement/simulator/meters/truevolt.js";
import { wattomata } from "../support/command.js";
import { loadOf, steadyLoad } from "./support/load.js";
import { onSocket } from "./support/ports.js";
import { meterOn, take } from "./support/session.js";

it.each([
  [0, 0],
  [3, 1],
])("powers the load while a program runs that ends with %i, and exits with %i", async (own, status) => {
  const load = steadyLoad(2e-3);
  const { port } = await onSocket(simulatedPpk2(load));
  const flags = ["--meter", "ppk2", "--port", port, "--voltage", "3V", "--timeout", "60s"];
  const program = [process.execPath, "-e", `console.log(process.argv[1]); process.exit(${own})`, "$HOME"];
  const outcome = await wattomata(["power", ...flags, "--", ...program]);
  expect(outcome).toMatchObject({ status, out: "$HOME\n", err: expect.stringContaining("draws 2.000 mA") });
  await expect.poll(() => load.volts, { timeout: 60_000 }).toEqual([3, 0]);
});

it("stops the work when the output trips", async () => {
  const device = simulatedN6705(
    loadOf((sample) => (sample < 5000 ? 1e-3 : 2)),
    { trip_A: 1 },
  );
  let wasStopped = false;
  const work = (stop: AbortSignal) =>
    new Promise<void>((resolve) => stop.addEventListener("abort", () => resolve())).then(() => {
      wasStopped = true;
    });
  await expect(supplyPower(meterOn({ type: "n6705", voltage: "3V" }, device).meter, { work })).rejects.toThrow(
    "over-current",
  );
  expect(wasStopped).toBe(true);
});

it("refuses a meter that has no output", async () => {
  const { meter } = meterOn({ type: "truevolt", voltage: "3V", current_range: "1A" }, simulatedTruevolt(steadyLoad(0)));
  await expect(supplyPower(meter, { duration_s: 1 })).rejects.toThrow("neither supplies");
});

it("switches off beside work that ignores the request to stop", async () => {
  const load = steadyLoad(1e-3);
  const { port } = await onSocket(simulatedN6705(load));
  const { meter } = meterOn({ type: "n6705", port, voltage: "3V", timeout: "60s" });
  const stop = new AbortController();
  const work = async () => {
    stop.abort();
    await expect.poll(() => load.volts.at(-1), { timeout: 60_000 }).toBe(0);
  };
  await supplyPower(meter, { work, stop: stop.signal });
  expect(load.volts).toContain(3);
});

it("starts no stream while the meter is closing, which could switch the output on again", async () => {
  const load = steadyLoad(1e-3);
  const { port } = await onSocket(simulatedStlink(load));
  const { meter } = meterOn({ type: "stlink-v3pwr", port, voltage: "3V", timeout: "60s" });
  await meter.open();
  const [, { error }] = await Promise.all([meter.close(), take(meter, 1)]);
  expect([error?.message, load.volts.at(-1)]).toEqual(["the meter has been closed", 0]);
});
