import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { WattomataError } from "../../../src/core/errors.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import { packagePath } from "../../../src/core/package-path.js";
import { seededRandom } from "../../../src/core/random.js";
import { parseAutomaton } from "../../../src/device/automaton/read.js";
import { draftAutomaton } from "../../../src/device/draft/draft.js";
import { planRuns } from "../../../src/device/plan/plan.js";
import { succeed, wattomata } from "../../support/command.js";
import { scratchFile, scratchFolder } from "../../support/scratch.js";
import { itWith } from "../../support/tools.js";
import { generated, programOf, run } from "../firmware/support.js";

const FIXTURES = packagePath("test", "device", "draft", "fixtures");
const HEADERS = readdirSync(FIXTURES)
  .filter((name) => name !== "gyro_defs.h")
  .sort();

async function drafted(name: string, options = {}) {
  const text = await draftAutomaton(join(FIXTURES, name), options);
  const automaton = parseAutomaton(text, "draft.dfa");
  const calls = Object.fromEntries(automaton.transitions);
  const edges = Object.fromEntries(
    Object.values(calls).map((call) => [call.name, [...call.edges].map((edge) => edge.join(">")).join(" ")]),
  );
  return {
    text,
    automaton,
    calls,
    edges,
    expected: (call: string) => calls[call].expect.anyOf.flatMap(Object.values).join(" "),
  };
}

for (const name of HEADERS) {
  itWith("cc", "c++")(`drafts ${name} so that it checks, plans and compiles as it is`, async () => {
    const observer = keepingWarnings();
    const text = await draftAutomaton(join(FIXTURES, name), {}, observer);
    planRuns(parseAutomaton(text, "draft.dfa", observer), {}, observer);
    expect(observer.warnings).toEqual([]);
    const folder = await generated(programOf(text));
    const plan = readdirSync(folder).find((file) => file.includes("_plan"));
    await run("cc", ["-fsyntax-only", "-Wall", "-Wextra", "-Werror", "-I", FIXTURES, plan], folder);
  });
}

it("finds a sensor's handle, callbacks, settings and power modes", async () => {
  const { text, automaton, calls, edges, expected } = await drafted("gyro.h");
  expect(edges).toEqual({
    init: "UNINITIALIZED>SLEEP",
    set_settings: "SLEEP>SLEEP",
    set_mode_sleep: "SLEEP>SLEEP NORMAL>SLEEP",
    set_mode_forced: "SLEEP>SLEEP",
    set_mode_normal: "SLEEP>NORMAL NORMAL>NORMAL",
    get_data: "SLEEP>SLEEP",
    soft_reset: "SLEEP>SLEEP",
  });
  expect(automaton.codegen.setup).toEqual(["dev.read = dev_read;", "dev.delay_us = dev_delay_us;"]);
  expect(calls.set_settings.template.statements).toEqual(["settings.rate = $rate;", "settings.filter = $filter;"]);
  const numbers = (parameter: string) => [...automaton.parameters.get(parameter).enum.values()];
  expect([numbers("rate"), numbers("filter")]).toEqual([
    [12.5, 400, 2000],
    [0, 2, 16],
  ]);
  expect([expected("init"), expected("get_data")]).toEqual(["== GYRO_OK", "== GYRO_OK"]);
  expect(text).toMatch(/Left out, since they access single registers: gyro_get_regs\n.*handle: gyro_to_degrees/);
  expect(text).toMatch(/^states: .* # guess/m);
});

it("follows the macros that the build defines", async () => {
  const { calls, automaton } = await drafted("gyro.h", { defines: ["GYRO_VERSION=2", "GYRO_THREADS"] });
  expect([calls.self_test.name, automaton.codegen.setup.length]).toEqual(["self_test", 3]);
  expect(automaton.codegen.flags).toEqual(["-DGYRO_VERSION=2", "-DGYRO_THREADS"]);
});

it("writes to a file only while it is open, and never formats", async () => {
  const { calls, edges, expected, text } = await drafted("tinyfs.h");
  expect(edges).toMatchObject({
    file_open: "IDLE>FILE_OPEN",
    file_write: "FILE_OPEN>FILE_OPEN",
    unmount: "IDLE>UNINITIALIZED",
  });
  expect(calls.file_write.arguments.map(({ name }) => name)).toEqual(["size"]);
  expect(calls.file_open.template.result).toBe('tfs_file_open(&tfs, &file, "test", TFS_O_RDWR | TFS_O_CREAT)');
  expect([expected("mount"), expected("file_write")]).toEqual(["== TFS_ERR_OK", ">= 0"]);
  expect(text).toMatch(/destroy data: tfs_format\n.*could not be guessed: tfs_log/);
});

it("keeps a handle that the driver allocates, and tells a status from data", async () => {
  const { calls, expected, edges } = await drafted("modem.h");
  expect(calls.create.template).toEqual({ statements: ["dev = modem_create(0);"], result: "dev" });
  expect(["create", "send", "wake_up", "get_rssi"].map(expected)).toEqual([
    "!= NULL",
    "== MODEM_SUCCESS",
    "== true",
    "",
  ]);
  expect(edges.wake_up).toBe("SLEEP>IDLE");
});

it("makes one call of begin, write and end, and finds a class's states", async () => {
  const chirp = await drafted("Chirp.h");
  expect(Object.keys(chirp.calls)).toEqual(["begin", "send_packet", "idle", "sleep", "setTxPower"]);
  expect(chirp.calls.send_packet.template.statements).toHaveLength(2);
  expect(chirp.calls.setTxPower.arguments).toEqual([{ name: "level", values: [2, 11, 20], parameter: "tx_power" }]);
  const link = await drafted("link24.hpp");
  expect([...link.automaton.states.keys()]).toEqual(["UNINITIALIZED", "IDLE", "RX", "POWER_DOWN"]);
  expect(Object.fromEntries(link.automaton.parameters.get("data_rate").enum)).toEqual({
    "acme::Link24::Rate::RATE_250KBPS": 250e3,
    "acme::Link24::Rate::RATE_1MBPS": 1e6,
  });
});

const numbersOf = ({ automaton }, parameter: string) => [...automaton.parameters.get(parameter).enum.values()];

it("reads names with the verb last, and gives a driver room for three axes", async () => {
  const draft = await drafted("accel_reg.h");
  expect([...draft.automaton.parameters.keys()]).toEqual(["operating_mode", "data_rate", "block_data_update"]);
  expect(numbersOf(draft, "data_rate")).toEqual([0, 1.6, 12.5, 400, 1620]);
  expect(draft.calls.acceleration_raw_get.template.result).toBe("ax3_acceleration_raw_get(&ctx, val)");
  expect(draft.text).toContain("static int16_t val[32];");
  expect(draft.text).toContain("codegen.setup: ax3_spi_mode_set");
  expect(draft.expected("data_rate_set")).toBe("== 0");
});

it("takes positive codes for errors, lets one stop end two starts, and spares the EEPROM", async () => {
  const { calls, edges, expected, text } = await drafted("co2_i2c.h");
  expect(new Set(Object.keys(calls).map(expected))).toEqual(new Set(["== 0"]));
  expect(edges.stop_periodic_measurement).toBe(
    "PERIODIC_MEASUREMENT_RUNNING>IDLE LOW_POWER_PERIODIC_MEASUREMENT_RUNNING>IDLE",
  );
  expect(text).toContain("stored settings: co2_perform_forced_recalibration, co2_persist_settings");
});

it("finds a radio's modes among its setters, and names the fields that it could not set", async () => {
  const { automaton, edges, text } = await drafted("lr9.h");
  expect([...automaton.states.keys()]).toEqual(["UNINITIALIZED", "SLEEP", "TX", "RX"]);
  expect([...automaton.parameters.keys()]).toEqual(["sleep", "rx", "reg_mode", "rf_freq", "sf", "bw", "cr"]);
  expect([edges.wakeup, edges.set_tx_cw]).toEqual(["SLEEP>UNINITIALIZED", undefined]);
  expect(text).toContain("TODO: set what else params needs: ldro");
});

it("varies no setting that is not a parameter, and prefers those whose values it knows", async () => {
  const setters = [..."abcdefgh"].map((name) => `int x_set_${name}(enum level value);`);
  const header = ["enum level { LOW, HIGH };", "int x_set_unknown(int value);", ...setters].join("\n");
  const { transitions, parameters } = parseAutomaton(await draftAutomaton(scratchFile("x.h", header)), "x.dfa");
  expect([...parameters.keys()].join("")).toBe("abcdefg");
  expect(["set_h", "set_unknown"].map((name) => transitions.get(name).arguments[0].values)).toEqual([["LOW"], [1]]);
});

it("varies settings that have defaults, and keeps one of a class's ways to begin", async () => {
  const draft = await drafted("Maker_Baro.h");
  expect(numbersOf(draft, "press_sampling")).toEqual([0, 1, 16]);
  expect([draft.expected("takeForcedMeasurement"), draft.calls.init]).toEqual(["== true", undefined]);
});

it("constructs the bus before the radio, and reads a list of values from a comment", async () => {
  const { calls, text } = await drafted("Wave62.h");
  expect(text).toMatch(/static Module mod\(.*\n +static Wave62 device\(&mod\)/);
  expect([calls.setBandwidth.arguments[0].values, calls.beginFSK]).toEqual([[7.8, 62.5, 125, 500], undefined]);
});

it("finds a field's constants by its first word", async () => {
  expect(numbersOf(await drafted("gas68.h"), "os_hum")).toEqual([0, 1, 16]);
});

it("reads a header as Windows saves it, and warns of an include that is missing", async () => {
  const text = readFileSync(join(FIXTURES, "modem.h"), "utf8");
  const saved = Buffer.from(`\uFEFF#include "board.h" // µ\n${text}`.replaceAll("\n", "\r\n"), "utf16le");
  const observer = keepingWarnings();
  expect(await draftAutomaton(scratchFile("modem.h", saved), {}, observer)).toBe((await drafted("modem.h")).text);
  expect(observer.warnings).toMatchObject([{ code: "header-not-read", place: { line: 1 } }]);
});

it("drafts a valid automaton from a damaged header, or refuses it", async () => {
  const random = seededRandom(1);
  let valid = 0;
  for (let trial = 0; trial < 100; trial++) {
    const bytes = readFileSync(join(FIXTURES, random.pick(HEADERS)));
    for (let change = 0; change < 4; change++)
      bytes[random.below(bytes.length)] = random.pick([...Buffer.from("(){}*&;:#\"'\\/$ x\n")]);
    const file = scratchFile("damaged.h", trial % 3 ? bytes : bytes.subarray(0, random.below(bytes.length)));
    const text = await draftAutomaton(file).catch((error) => void expect(error).toBeInstanceOf(WattomataError));
    if (text) valid += Number(parseAutomaton(text, "draft.dfa").transitions.size > 0);
  }
  expect(valid).toBeGreaterThan(60);
});

it("writes a file that passes check, and overwrites none", async () => {
  const folder = scratchFolder({ "empty.h": "#define A 1\n" });
  const draft = ["draft", join(FIXTURES, "gyro.h"), "-o", "gyro.dfa"];
  expect((await succeed(draft, folder)).out).toContain("Wrote gyro.dfa: 3 states and 7 calls.");
  expect((await succeed(["check", "gyro.dfa"], folder)).out).toContain("0 warnings");
  expect((await wattomata(draft, folder)).err).toContain("gyro.dfa: this file exists already");
  expect((await wattomata(["draft", "empty.h"], folder)).err).toContain("empty.h: the header declares no function");
});
