import { existsSync, readFileSync } from "node:fs";
import { Server } from "node:net";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { packagePath } from "../../../src/core/package-path.js";
import { seededRandom } from "../../../src/core/random.js";
import { serveLocally } from "../../../src/output/page/server.js";
import { succeed, wattomata } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";
import { ask, command, meterOnPort, startServing, statusOf, writeSensor } from "./viewer.js";

const PATIENCE = { timeout: 60_000 };
const folder = await writeSensor(scratchFolder(), "sensor.wtrace");
const infoOf = async (file: string, cwd: string, ...flags: string[]) =>
  JSON.parse((await succeed(["trace", "info", file, "--json", ...flags], cwd)).out);
const reaches = (url: string, time_s: number) =>
  expect.poll(async () => (await statusOf(url)).trace.extent.to_s, PATIENCE).toBeGreaterThan(time_s);

describe("the viewer's server", () => {
  it("answers only its own page, on loopback, and serves no file", async () => {
    const { url } = await startServing(["view", "sensor.wtrace"], folder);
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\?key=[\da-f]{32}$/);
    const own = new URL(url);
    const cases = [
      ["/", {}, 200],
      ["/status", { origin: own.origin }, 200],
      ["/status", { host: "localhost:8000" }, 200],
      ["/", { host: "another.invalid" }, 403],
      ["/status", { host: `127.0.0.1.another.invalid:${own.port}` }, 403],
      ["/status", { origin: "http://another.invalid" }, 403],
      ["/status", { origin: "http://127.0.0.1:1" }, 403],
      ["/status", { origin: "null" }, 403],
      ["/status", { "sec-fetch-site": "cross-site" }, 403],
      ["/sensor.wtrace", {}, 404],
      ["/../sensor.wtrace", {}, 404],
      ["/save", {}, 404],
    ] as const;
    for (const [path, headers, status] of cases)
      expect((await ask(url, path, { headers })).status, JSON.stringify([path, headers])).toBe(status);
    const page = await ask(url, "/");
    expect(page.headers["content-security-policy"]).toBe("frame-ancestors 'none'");
    expect(page.text).not.toContain(own.searchParams.get("key"));
    expect(page.text).not.toMatch(/(?:src|href)="(?:https?:)?\/\//);
  });

  it("binds to the loopback address alone", async () => {
    const listen = vi.spyOn(Server.prototype, "listen");
    const server = await serveLocally({ get: new Map() });
    expect(listen.mock.contexts.map((listener) => listener.address().address)).toEqual(["127.0.0.1"]);
    listen.mockRestore();
    await server.close();
  });

  it("changes nothing without the secret, or on a GET", async () => {
    const { url } = await startServing(["view", "sensor.wtrace"], folder);
    for (const path of ["/output", "/stop", "/trigger", "/detect", "/rename", "/save"]) {
      const replies = [await ask(url, path, { method: "POST" }), await ask(url, `${path}${new URL(url).search}`)];
      expect(
        replies.map(({ status }) => status),
        path,
      ).toEqual([403, 404]);
    }
    expect(existsSync(join(folder, "sensor.profile.yaml"))).toBe(false);
  });

  it.each([[[]], [["--voltage", "1.8V", "--from", "0.7s", "--digital", "high=current > 0.005"]]])(
    "gives the figures of trace info for a recording of many chunks (%j)",
    async (flags) => {
      const cwd = await writeSensor(scratchFolder(), "long.wtrace", { seconds: 24 });
      const { url } = await startServing(["view", "long.wtrace", ...flags], cwd);
      await expect.poll(async () => (await statusOf(url)).growing, PATIENCE).toBe(false);
      const shown = JSON.parse((await ask(url, "/figures?from=1.23456&to=21.98765")).text);
      const info = await infoOf("long.wtrace", cwd, ...flags.slice(0, 2), "--from", "1.23456s", "--to", "21.98765s");
      for (const name of ["charge_C", "energy_J", "min_current_A", "max_power_W"])
        expect(shown[name] / info[name], name).toBeCloseTo(1, 11);
    },
  );

  it("refuses bad fields with their cause, and goes on", async () => {
    const { url } = await startServing(["view", "sensor.wtrace"], folder);
    await expect.poll(async () => (await statusOf(url)).growing, PATIENCE).toBe(false);
    expect((await ask(url, "/bins?from=2&to=1&step=1")).text).toBe('"from" must lie before "to"');
    expect((await command(url, "/detect", "threshold=5")).text).toContain("has no unit");
    const random = seededRandom(18);
    const values = ["0", "1", "2.5", "-1", "1e-300", "1e308", "-1e308", "NaN", "", "x", "%", "csv", "W"];
    for (let round = 0; round < 200; round++) {
      const query = ["from", "to", "step", "floor", "unit", "format", "first", "histogram"].map(
        (name) => `${name}=${random.pick(values.slice(0, random.pick([3, 7, 13])))}`,
      );
      const path = `${random.pick(["/bins", "/figures", "/export", "/lines", "/align"])}?${query.join("&")}`;
      expect([200, 400], path).toContain((await ask(url, path)).status);
    }
  });
});

describe("view with a meter", () => {
  it("switches the output only with the secret, loses no sample without a page, and switches off at its end", async () => {
    const [meter, cwd] = [await meterOnPort(), scratchFolder()];
    const { url, end } = await startServing(["view", ...meter.flags, "-o", "live.wtrace"], cwd);
    const key = new URL(url).searchParams.get("key");
    for (const headers of [{}, { "x-key": "0".repeat(32) }, { "x-key": key, origin: "http://another.invalid" }])
      expect((await ask(url, "/output", { method: "POST", body: "on=false", headers })).status).toBe(403);
    await reaches(url, 0.6);
    expect(meter.supplies).toEqual([3]);
    await command(url, "/output", "on=false");
    await command(url, "/output", "on=true&voltage=5V");
    await reaches(url, 1);
    const shown = JSON.parse((await ask(url, "/figures?from=0.1&to=0.9")).text);
    expect((await end()).status).toBe(0);
    expect(meter.supplies).toEqual([3, 0, 3, 0]);
    const { charge_C, max_current_A } = await infoOf("live.wtrace", cwd, "--from", "0.1s", "--to", "0.9s");
    expect([shown.charge_C / charge_C, shown.max_current_A]).toEqual([expect.closeTo(1, 10), max_current_A]);
    expect((await infoOf("live.wtrace", cwd)).gap_count).toBe(0);
  });

  it.each(["SIGINT", "SIGHUP"])("switches the output off on %s, and finishes the recording", async (signal) => {
    const [meter, cwd] = [await meterOnPort(), scratchFolder()];
    const { end } = await startServing(["view", ...meter.flags, "-o", "live.wtrace"], cwd);
    expect([(await end(signal)).status, meter.supplies]).toEqual([0, [3, 0]]);
    expect((await succeed(["trace", "info", "live.wtrace"], cwd)).err).not.toContain("not finished");
  });

  it("tells of an unplugged meter, and keeps the recording whole", async () => {
    const [meter, cwd] = [await meterOnPort(), scratchFolder()];
    const { url, end } = await startServing(["view", ...meter.flags, "-o", "live.wtrace"], cwd);
    await reaches(url, 0.3);
    meter.unplug();
    await expect.poll(async () => (await statusOf(url)).failure, PATIENCE).toMatch(/live\.wtrace holds the first/);
    const { trace, growing, live } = await statusOf(url);
    expect([growing, live.output, (await end()).status]).toEqual([false, undefined, 1]);
    const { out, err } = await succeed(["trace", "info", "live.wtrace", "--json"], cwd);
    expect([JSON.parse(out).samples, err]).toEqual([trace.samples, expect.not.stringContaining("not finished")]);
  });

  it("leaves the board unpowered if its port is in use", async () => {
    const [meter, cwd] = [await meterOnPort(), scratchFolder()];
    const address = meter.flags.at(-1);
    const { status, err } = await wattomata(
      ["view", ...meter.flags.slice(0, 4), "--meter-port", address, "--port", new URL(address).port],
      cwd,
    );
    expect([status, err, meter.supplies]).toEqual([1, expect.stringContaining("Choose another with --port"), []]);
  });
});

describe("view", () => {
  it.each([
    [[], 2, /no trace and no meter/],
    [["sensor.wtrace", "--meter", "ppk2"], 2, /both a trace and a meter/],
    [["sensor.wtrace", "-o", "x.wtrace"], 2, /--output needs --meter/],
    [["--meter", "ppk2", "--from", "1s"], 2, /--from needs a trace/],
    [["--bench", "sensor.wtrace", "-o", "sensor.wtrace"], 2, /would be overwritten/],
    [["missing.csv"], 1, /missing\.csv/],
    [["sensor.wtrace", "--from", "100s"], 1, /no samples/],
  ])("refuses %j before it prints an address", async (args, status, message) => {
    expect(await wattomata(["view", ...args], folder)).toEqual({
      status,
      out: "",
      err: expect.stringMatching(message),
    });
  });
});

describe("measure --view", () => {
  it("shows the run's samples and progress, and measures what it does without", async () => {
    const cwd = scratchFolder();
    const args = [
      "measure",
      packagePath("dfa", "demo-radio.dfa"),
      "--bench",
      "simulated",
      "--strategy",
      "random",
      "--length",
      "60",
      "--repeat",
      "1",
    ];
    const { url, exited } = await startServing([...args, "-o", "watched", "--view"], cwd, "stderr");
    await expect
      .poll(() => statusOf(url), { ...PATIENCE, interval: 5 })
      .toMatchObject({ progress: { task: "Measuring" }, trace: { simulated: true }, live: { canStop: false } });
    expect((await exited)[0]).toBe(0);
    await succeed([...args, "-o", "plain"], cwd);
    const segments = (name) => readFileSync(join(cwd, name, "round-1", "batch-1", "segments.csv"), "utf8");
    expect([existsSync(join(cwd, "watched", "report.html")), segments("watched")]).toEqual([true, segments("plain")]);
  });
});
