import { describe, expect, it } from "vitest";
import { METERS } from "../../drivers/capabilities.js";
import type { Link } from "../../drivers/link.js";
import { itWith } from "../support/tools.js";
import { Staircase } from "./support/load.js";
import { onSocket, onTerminal } from "./support/ports.js";
import { gapsOf, meterOn, take } from "./support/session.js";
import { SUBJECTS } from "./support/subjects.js";
import { Wire } from "./support/wire.js";

const CASES = SUBJECTS.flatMap((subject) => subject.ports.map((kind) => ({ ...subject, kind })));

describe.each(CASES)("$title through a $kind", (subject) => {
  const test = subject.kind === "terminal" ? itWith("socat") : it;

  async function rig(timeout: string, faults = {}) {
    const load = new Staircase(subject.step_A ?? 1e-4);
    const wire = Object.assign(new Wire(), faults);
    const serve = subject.kind === "terminal" ? onTerminal : onSocket;
    const { port, unplug } = await serve(paced(subject.device(wire, load, {}) as Link));
    return { load, wire, unplug, ...meterOn({ ...subject.settings, voltage: "3.3V", port, timeout }) };
  }

  test("survives stale bytes, split reads and lost bytes, starts again, and switches off", async () => {
    const { meter, load, wire } = await rig("60s", {
      stale: Buffer.from("\xe8\x43\xf0\n-07\r\n", "latin1"),
      maxPerRead: 1021,
    });
    const header = await meter.open();
    const first = await take(meter, 2000);
    expect([first.error, gapsOf(first.chunks)]).toEqual([undefined, []]);
    load.expectTruth(header, first.chunks);
    const losesBytes = subject.lostBytes === "gap";
    const second = await take(meter, 8000, () => losesBytes && wire.loseBytes(50, 3));
    expect([second.error, second.chunks[0].start_s]).toEqual([undefined, 0]);
    expect(gapsOf(second.chunks).length).toBeLessThanOrEqual(Number(losesBytes));
    load.expectTruth(header, second.chunks);
    await meter.close();
    if (METERS[subject.settings.type].supplies) await expect.poll(() => load.volts, { timeout: 60_000 }).toBe(0);
  });

  test("throws after all that arrived when the meter falls silent", async () => {
    const { meter, load, wire, unplug } = await rig("2s");
    const header = await meter.open();
    const { chunks, error } = await take(meter, 1e9, () => Object.assign(wire, { silent: true }));
    await unplug();
    expect(error?.message).toMatch(/was silent|sent data but no/);
    load.expectTruth(header, chunks);
  });

  test("throws after all that arrived when the other end goes", async () => {
    const { meter, load, unplug } = await rig("60s");
    const header = await meter.open();
    const { chunks, error } = await take(meter, 1e9, unplug);
    expect(error?.message).toMatch(/disconnected/);
    load.expectTruth(header, chunks);
  });
});

/** A free-running device would otherwise send as fast as the computer can. */
function paced(device: Link): Link {
  const read = (timeout_s: number) =>
    new Promise((resolve) => setTimeout(resolve, 1)).then(() => device.read(timeout_s));
  return { ...device, read };
}
