import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import { logPathOf } from "../../../drivers/capture/log-file.js";
import { parseTrigger, triggerFinder } from "../../../drivers/capture/trigger.js";
import { UartReader } from "../../../drivers/capture/uart.js";
import { recordTrace } from "../../../drivers/record.js";
import { Inbox } from "../../../drivers/transports/inbox.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import { simulatedPpk2 } from "../../../src/measurement/simulator/meters/ppk2.js";
import { openTrace } from "../../../src/measurement/trace/open.js";
import { summariseTrace } from "../../../src/measurement/trace/summary.js";
import { succeed, wattomata } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";
import { loadOf } from "../support/load.js";
import { onSocket } from "../support/ports.js";
import { scriptedLink } from "../support/wire.js";

const HEADER = { source: "m", quantity: "current", voltage_V: 2, rate_Hz: 10, channels: ["A", "B"] };
const newFile = () => join(scratchFolder(), "run.wtrace");

/** Sample n reads n mA and lasts 0.1 s. B is high up to 1 s, and from 5 s to 6 s. */
function countingMeter(lines = []) {
  let time_s = 0;
  return {
    open: async () => HEADER,
    async *stream(stop: AbortSignal) {
      for (let first = 0; first < 200 && !stop.aborted; first += 7) {
        const numbers = Array.from({ length: 7 }, (_, index) => first + index);
        const digital = Uint32Array.from(numbers, (n) => (n < 10 || (n >= 50 && n < 60) ? 2 : 0));
        time_s = (first + 7) / 10;
        yield { start_s: first / 10, period_s: 0.1, values: Float64Array.from(numbers, (n) => n / 1000), digital };
      }
    },
    takeUartLines: () => lines.splice(0, lines.filter((line) => line.time_s < time_s - 1).length),
    close: async () => {},
  };
}

it.each([
  ["B", 50],
  ["B rises", 50],
  ["B falls", 10],
  ["current > 83.5mA", 84],
  ["power>=167 mW", 84],
  ["log:join", 71],
])("starts on %s, keeps what came just before, and counts the duration from there", async (text, sample) => {
  const file = newFile();
  const meter = countingMeter([{ time_s: 7.1, text: "joining" }]);
  const options = { trigger: parseTrigger(text), preTrigger_s: 0.9, duration_s: 2, uart: { port: "meter" } };
  expect(await recordTrace(meter, file, options)).toMatchObject({ samples: 29, trigger_s: expect.closeTo(0.9, 9) });
  expect(await summariseTrace(await openTrace(file))).toMatchObject({
    start_s: 0,
    gap_count: 0,
    min_current_A: expect.closeTo((sample - 9) / 1000, 6),
    max_current_A: expect.closeTo((sample + 19) / 1000, 6),
  });
});

it("writes the lines of the recorded time beside the recording, on its clock", async () => {
  const lines = [1, 4.75, 5.5, 9].map((time_s) => ({ time_s, text: `at ${time_s}` }));
  const options = { trigger: parseTrigger("log:5.5"), preTrigger_s: 1, duration_s: 2, uart: { port: "meter" } };
  const { log } = await recordTrace(countingMeter(lines), newFile(), options);
  expect(readFileSync(log, "utf8")).toBe(
    "# wattomata log 1: seconds on the trace's clock\n[0.250000] at 4.75\n[1.000000] at 5.5\n",
  );
  expect(["a.b/run.wtrace", "a.b/run", "run.log"].map(logPathOf)).toEqual([
    "a.b/run.log",
    "a.b/run.log",
    "run.log.log",
  ]);
});

it("writes no file if the trigger never comes", async () => {
  const file = newFile();
  await expect(recordTrace(countingMeter(), file, { trigger: parseTrigger("A") })).rejects.toThrow(
    "before its trigger",
  );
  expect(existsSync(file)).toBe(false);
});

it("names what is wrong with a trigger", () => {
  expect(() => parseTrigger("current > 5")).toThrow("no unit");
  expect(() => parseTrigger("D0 goes up")).toThrow("is not a trigger");
  expect(() => triggerFinder(parseTrigger("C"), HEADER)).toThrow('no digital input "C"');
});

it("times a line by its first byte and by the samples that were least late, and says when the port goes", async () => {
  const [inbox, observer] = [new Inbox(), keepingWarnings()];
  let now = 100;
  const link = { name: "uart", read: (timeout_s) => inbox.read(timeout_s), close: async () => {} };
  const uart = new UartReader(link, 10_000, observer, () => now);
  const receive = (at: number, text: string) => {
    now = at;
    inbox.add(Buffer.from(text));
    return sleep(1);
  };
  await receive(100.504, "tx b");
  await receive(100.9, "egins\r\nrest");
  const lines = [
    [101.2, 1],
    [101.302, 1.3],
    [101.65, 1.6],
  ].flatMap(([at, sampled_s]) => {
    now = at;
    return uart.take(sampled_s);
  });
  inbox.fail(new Error("gone"));
  await sleep(1);
  expect([...lines, ...(await uart.close())]).toEqual([
    { time_s: expect.closeTo(0.498, 9), text: "tx begins" },
    { time_s: expect.closeTo(0.894, 9), text: "rest" },
  ]);
  expect(observer.warnings).toMatchObject([{ code: "uart-log" }]);
});

it("records from a current, with a board's log, on the command line", async () => {
  const meter = await onSocket(simulatedPpk2(loadOf((n) => (n >= 30_000 ? 8e-3 : 1e-6))));
  const board = await onSocket(scriptedLink(() => undefined, "booting\r\n"));
  const file = newFile();
  const call = ["record", "--meter", "ppk2", "--port", meter.port, "--voltage", "3V", "--timeout", "60s", "-o", file];
  expect(await wattomata([...call, "--start-on", "log:x"])).toMatchObject({ status: 2 });
  const more = ["--start-on", "current > 5mA", "--pre-trigger", "50ms", "--duration", "50ms", "--uart", board.port];
  expect((await succeed([...call, ...more])).out).toMatch(
    /10,000 simulated samples .* mean 4.00\d mA, trigger at 50.00 ms/,
  );
  expect(readFileSync(logPathOf(file), "utf8")).toMatch(/^# wattomata log 1/);
});
