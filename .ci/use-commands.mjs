// Uses the commands in the current folder as a user would, and checks their results.
// Usage: use-commands.mjs first-steps|all COMMAND…, where COMMAND… starts Wattomata.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

const [extent, program, ...leading] = process.argv.slice(2);
const MAX_COMMAND_MS = 300_000;
const read = (file) => readFileSync(file, "utf8");
const assertNear = (value, wanted, share) =>
  assert.ok(Math.abs(value / wanted - 1) < share, `${value} is not within ${100 * share} % of ${wanted}`);
let started = 0;

/** The standard streams are files, since Node under Wine cannot use the host's pipes. */
function start(...args) {
  console.log(`wattomata ${args.join(" ")}`);
  const files = ["in", "out", "err"].map((stream) => `${++started}.${stream}`);
  const stdio = files.map((file) => openSync(file, "w+"));
  const child = spawn(program, [...leading, ...args], { stdio, timeout: MAX_COMMAND_MS });
  stdio.forEach(closeSync);
  const [out, err] = [() => read(files[1]), () => read(files[2])];
  return { child, out, err, ended: once(child, "exit") };
}

async function run(...args) {
  const { out, err, ended } = start(...args);
  assert.equal((await ended)[0], 0, err());
  return out();
}

const json = async (...args) => JSON.parse(await run(...args, "--json"));

/** Does `work` beside a command that has no end of its own, once `isReady` holds. Then it stops the command. */
async function beside(args, isReady, work, signal) {
  const command = start(...args);
  try {
    while (!isReady(command)) {
      assert.equal(command.child.exitCode ?? command.child.signalCode, null, command.err());
      await sleep(50);
    }
    await work(command);
  } finally {
    command.child.kill(signal);
    await command.ended;
  }
}

async function demo() {
  assert.match(await run("demo"), /write/);
  assert.match(read("wattomata-demo/report.html"), /^<!doctype html/i);
}

async function ownRecording() {
  // Ten wake-ups of 10 ms at 5 mA, on 10 µA.
  const rows = Array.from({ length: 2000 }, (_, ms) => `${ms / 1000},${Math.floor(ms / 10) % 20 === 10 ? 5 : 0.01}`);
  writeFileSync("beacon.csv", ["time (s),current (mA)", ...rows, ""].join("\r\n"));
  const profile = await json("profile", "beacon.csv", "--voltage", "3V", "-o", "beacon");
  assertNear(profile.charge_C, 519e-6, 1e-3);
  assert.equal(profile.events.length, 10);
  assert.match(read("beacon/report.html"), /^<!doctype html/i);

  const hasAddress = ({ out }) => out().includes("\n");
  await beside(["view", "beacon.csv", "--voltage", "3V"], hasAddress, async ({ out }) => {
    const page = await fetch(out().trim());
    assert.equal(page.status, 200);
    assert.match(await page.text(), /<script/);
    const [key] = out().match(/[\da-f]{32}/);
    const status = await fetch(new URL("/status", page.url), { headers: { "x-key": key } });
    assert.equal((await status.json()).trace.samples, 2000);
  });
}

async function draft() {
  writeFileSync("lamp.h", "#include <stdint.h>\r\nint lamp_init(void);\r\nvoid lamp_dim(uint8_t level);\r\n");
  await run("draft", "lamp.h", "-o", "lamp.dfa");
  assert.match(read("lamp.dfa"), /lamp_dim[\s\S]*level/);
}

async function useModel() {
  await run("fit", "wattomata-demo", "--jobs", "2", "-o", "models/radio.json");
  const workload = "init; sleep; every 10 s { wake; write(16); sleep }";
  const [fitted, truth] = [
    await json("predict", "models/radio.json", workload),
    await json("predict", "wattomata-demo/device.dfa", workload),
  ];
  assertNear(fitted.mean_power_W, truth.mean_power_W, 0.02);
  await run("export", "models/radio.json", "--format", "c", "--prefix", "radio", "-o", "radio.h");
  assert.match(read("radio.h"), /radio_report_write/);
  // A model must find its measurement on any system.
  assert.doesNotMatch(JSON.stringify(JSON.parse(read("models/radio.json")).provenance.measurements), /\\/);
}

async function useProfile() {
  assertNear((await json("predict", "beacon")).energy_J, 3 * 519e-6, 0.01);
  assert.match(await run("compare", "old=beacon", "new=beacon.csv", "--voltage", "3V"), /activity1/);
  await run("export", "beacon", "--format", "svg", "-o", "graphs");
  assert.match(read("graphs/automaton.svg"), /<svg/);
  rmSync("beacon/report.html");
  await run("report", "beacon");
  assert.match(read("beacon/report.html"), /activity1/);
}

async function recordTwice() {
  const args = ["record", "--meter", "simulated", "-o", "live.wtrace"];
  const refused = async () => {
    const { ended, err } = start(...args, "--duration", "1s");
    assert.equal((await ended)[0], 1);
    assert.match(err(), /another run is writing here/);
  };
  await beside(args, () => existsSync("live.wtrace"), refused, "SIGKILL");
  await run(...args, "--duration", "1s");
  assertNear((await json("trace", "info", "live.wtrace")).duration_s, 1, 1e-3);
}

const isAll = extent === "all";
const chains = [
  demo().then(() => isAll && useModel()),
  ownRecording().then(() => isAll && useProfile()),
  draft().then(() => isAll && recordTwice()),
];
// No command is left running when one fails.
await Promise.allSettled(chains);
await Promise.all(chains);
