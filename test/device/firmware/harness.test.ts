import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { expect } from "vitest";
import { encodeCommand, messageDecoder } from "../../../src/device/firmware/log/protocol.js";
import { itWith } from "../../support/tools.js";
import { bytesOf, CLOCK, decode, generated, nameOf, play, programOfRuns, run } from "./support.js";

const FIXTURES = fileURLToPath(new URL("fixtures", import.meta.url));
const HARNESS = ["wattomata.c", "wattomata_link.c", "wattomata_table.c"];
const STRICT = ["-Wall", "-Wextra", "-Werror", "-pedantic", "-Wconversion", "-Wshadow"];
/** Sixteen empty calls measure the overhead. */
const BOOT_TICKS = 16 * CLOCK.overheadTicks;

const runs = [`init send done${" level:-3 status".repeat(20)} stop`, "init level:7", "init send done stop"];
const program = programOfRuns(runs, { target: "custom", batch_s: 0.2, pulse_s: 1.5 });
const boot = { kind: "boot", plan: program.id, image: 1, batch: 0, token: 0, ...CLOCK };

let building: Promise<string>;

async function buildIdealBoard(...flags: string[]) {
  const folder = await generated(program);
  const sources = [...HARNESS, "wattomata_plan.c", join(FIXTURES, "ideal-port.c")];
  const checks = ["-fsanitize=undefined,bounds-strict", "-fsanitize-undefined-trap-on-error"];
  await run(
    "gcc",
    ["-std=c99", ...STRICT, ...checks, ...flags, "-I.", "-I", FIXTURES, ...sources, "-o", "board"],
    folder,
  );
  return join(folder, "board");
}

async function talk(pieces: Array<string | Uint8Array>, env = {}) {
  building ??= buildIdealBoard();
  const input = Buffer.concat(pieces.map((piece) => Buffer.from(piece)));
  const { stdout, stderr, status } = spawnSync(await building, { input, env });
  expect(status).toBe(0);
  return { log: stdout, calls: stderr.toString().trim(), messages: messageDecoder("board").push(stdout) };
}

const ask = (token: number, batch?: number) =>
  encodeCommand(batch === undefined ? { kind: "identify", token } : { kind: "run", token, batch });
const announcements = (messages) =>
  messages.filter(({ kind }) => kind !== "step").map(({ kind, batch, token }) => `${kind} ${batch} ${token}`);

itWith("gcc")("sends the same bytes as the TypeScript encoder, across the timer's overflows", async () => {
  const expected = bytesOf([boot, ...play(program, program.batches, 0, BOOT_TICKS)]);
  expect(program.batches).toHaveLength(2);
  expect((await talk([])).log.toString()).toBe(expected.toString());
});

itWith("gcc")("runs a batch as often as the host asks, and no other", async () => {
  const wait = "~".repeat(600);
  const { messages } = await talk([ask(1), ask(2, 2), wait, ask(0xffff, 2), wait, ask(4, 3), ask(5, 0)]);
  expect(announcements(messages)).toEqual([
    ...["boot 0 0", "identity 0 1", "begin 2 2", "end 2 2", "begin 2 65535", "end 2 65535"],
    ...["identity 0 4", "identity 0 5"],
  ]);
});

itWith("gcc")("lets a late host take over, and resets the device first", async () => {
  const { messages, calls } = await talk(["~".repeat(271), ask(8, 2)]);
  expect(announcements(messages)).toEqual(["boot 0 0", "begin 1 0", "begin 2 8", "end 2 8"]);
  expect(calls).toBe("reset init reset reset init level reset init send stop reset");
});

itWith("gcc")("obeys no damaged command, and the next whole one", async () => {
  const damage = fc.tuple(fc.nat(ask(0x1234, 2).length - 3), fc.integer({ min: 1, max: 255 }), fc.uint8Array());
  const property = fc.asyncProperty(damage, async ([place, flips, noise]) => {
    const damaged = ask(0x1234, 2).map((byte, index) => (index === place ? byte ^ flips : byte));
    const { messages } = await talk([noise, damaged, ask(6)]);
    expect(announcements(messages)).toEqual(["boot 0 0", "identity 0 6"]);
  });
  await fc.assert(property, { numRuns: 40 });
});

itWith("gcc")("warns of an interrupt whose condition is never cleared", async () => {
  const { warnings } = decode(program, (await talk([], { STUCK: "1" })).log);
  expect(warnings.map(({ message }) => message)).toEqual([
    expect.stringMatching(/^done\(\) had fired before .* 2 times/),
  ]);
});

itWith("gcc")("gives up on an interrupt at its time limit, and calls nothing more until the next run", async () => {
  const { log, calls, messages } = await talk([], { DEAF: "1" });
  const { events, warnings } = decode(program, log);
  expect(calls).toBe("reset init send reset reset init level reset init send reset");
  expect(messages.find(({ failure }) => failure === "timed-out").lengthTicks).toBe(40_000);
  expect(events.slice(0, 6).map(nameOf)).toEqual(["pulse", "reset", "init()", "send()", "busy", "reset"]);
  expect(warnings.map(({ message }) => message)).toEqual(["done() timed out 2 times, which cost 44 calls"]);
});

itWith("gcc")("sees an interrupt that does not end its sleep within 8 ms, and not at the time limit", async () => {
  const { stdout } = spawnSync(await buildIdealBoard("-DWM_SLEEP_WHILE_WAITING"), { input: "", env: { LATE: "1" } });
  const [send, done] = decode(program, stdout).events.filter(({ call }) => call === "send" || call === "done");
  expect(done.time.start_s - send.time.end_s).toBeCloseTo(1 / 128, 4);
});

itWith(
  "gcc",
  "g++",
  "nm",
)("is clean C99 and C++, and needs nothing but its port", async () => {
  const folder = await generated(program, {}, { stubDriver: true });
  const sources = [...HARNESS, "wattomata_plan.c", "port_custom.c"];
  await run(
    "g++",
    ["-x", "c++", "-std=c++11", ...STRICT, "-DWM_SLEEP_WHILE_WAITING", "-fsyntax-only", ...sources],
    folder,
  );
  await run("gcc", ["-std=c99", ...STRICT, "-fno-pie", "-r", "-nostdlib", ...sources, "-o", "all.o"], folder);
  expect(await run("nm", ["--undefined-only", "all.o"], folder)).toBe("");
});
