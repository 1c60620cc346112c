import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { silent } from "../../../src/core/observer.js";
import { readManifest, writeManifest } from "../../../src/measurement/folder/manifest.js";
import { readModel } from "../../../src/model/file/read.js";
import { composeReport, renderReport } from "../../../src/output/report/render.js";
import { serveReport } from "../../../src/output/report/serve.js";
import { succeed, wattomata } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";
import { writeSensor } from "../viewer/viewer.js";
import { writeMeasurement } from "./measurement.js";

const folder = await writeMeasurement(scratchFolder());
const attentionIn = (html: string) => /<div id="attention".*?<div class="(?:beside|stacked)"/s.exec(html)[0];

describe("report", () => {
  it("writes beside a measurement's model, labels it as simulated, and puts dropped segments first", async () => {
    await succeed(["report", folder]);
    const html = readFileSync(join(folder, "report.html"), "utf8");
    const dropped = (await readManifest(folder)).batches[1].dropped.length;
    expect(html).toContain(">Simulated data<");
    expect(attentionIn(html)).toMatch(new RegExp(`<ul><li class="problem">.{0,50}${dropped} segments were dropped`));
    expect(html).not.toMatch(/(?:src|href)="(?:https?:)?\/\//);
  });

  it("still reports a model whose trace is lost and whose run was cut short, and says both", async () => {
    const damaged = await writeMeasurement(scratchFolder());
    rmSync(join(damaged, "batch-1", "trace.rec"));
    await writeManifest(damaged, { ...(await readManifest(damaged)), complete: false });
    const html = await renderReport(await readModel(damaged));
    expect(attentionIn(html)).toMatch(/stopped before its plan was done.*the trace of batch 1 is not shown/s);
    expect(html).toContain('id="trace"');
  });

  it("has no trace for a run without a meter", async () => {
    const html = await renderReport(await readModel(await writeMeasurement(scratchFolder(), { meter: false })));
    expect(html).not.toContain('id="trace"');
    expect(attentionIn(html)).toContain("No meter was used.");
  });

  it("draws an automaton that gives no power, energy or duration yet, as does export", async () => {
    const bare = scratchFolder({ "lamp.dfa": "state: { UNINITIALIZED: , LIT: }\ntransition: { light: { dst: LIT } }" });
    await succeed(["report", "lamp.dfa"], bare);
    await succeed(["export", "lamp.dfa", "--format", "svg", "-o", "."], bare);
    const [html, svg] = ["lamp.html", "automaton.svg"].map((name) => readFileSync(join(bare, name), "utf8"));
    expect(attentionIn(html)).toContain("The automaton gives no power, energy or duration yet.");
    for (const drawing of [html, svg]) expect(drawing).toMatch(/>LIT<.*>light\(\)</s);
    expect((await wattomata(["export", "lamp.dfa", "--format", "c"], bare)).err).toContain("holds no prices");
  });

  it("refuses wrong calls, and leaves its input whole", async () => {
    const model = join(folder, "model.json");
    const before = readFileSync(model, "utf8");
    writeFileSync(join(folder, "trace.csv"), "time_s,power_W,pin\n0,1,0\n1,2,1\n2,1,0\n");
    const calls = [
      [["-o", model], /would be overwritten/],
      [["--marker", "D0"], /--marker needs --trace/],
      [["--trace", "trace.csv", "--marker", "pim", "-o", "x.html"], /Did you mean "pin"/],
    ] as const;
    for (const [flags, message] of calls) {
      const { status, err } = await wattomata(["report", model, ...flags], folder);
      expect([status, err]).toEqual([2, expect.stringMatching(message)]);
    }
    expect([readFileSync(model, "utf8"), existsSync(join(folder, "x.html"))]).toEqual([before, false]);
  });
});

describe("the report of a profile's folder", () => {
  it("is written again after a move, and without a trace that was replaced", async () => {
    const root = scratchFolder();
    await writeSensor(join(root, "a"), "sensor.wtrace");
    await succeed(["profile", "sensor.wtrace", "--from", "0.5s", "--battery", "1Wh", "-o", "out"], join(root, "a"));
    renameSync(join(root, "a"), join(root, "b"));
    const html = () => readFileSync(join(root, "b", "out", "report.html"), "utf8");
    const first = html();
    await succeed(["report", join("b", "out")], root);
    expect([first.includes("Life on 1Wh"), first.includes('id="trace"'), html() === first]).toEqual([true, true, true]);
    expect((await wattomata(["report", join("b", "out"), "--threshold", "1mA"], root)).err).toContain(
      "cannot change a stored profile",
    );
    expect((await wattomata(["report", "out", "-o", "sensor.wtrace"], join(root, "b"))).err).toContain(
      "would be overwritten",
    );

    await writeSensor(join(root, "b"), "sensor.wtrace", { seconds: 3 });
    const { err } = await succeed(["report", join("b", "out"), "--battery", "2Wh"], root);
    expect(err).toContain("has changed since it was profiled");
    expect([html().includes("Life on 2Wh"), html().includes('id="trace"')]).toEqual([true, false]);
  });

  it("warns once of what holds for the battery that it shows", async () => {
    const root = await writeSensor(scratchFolder(), "sensor.wtrace");
    await succeed(["profile", "sensor.wtrace", "-o", "plain"], root);
    await succeed(["profile", "sensor.wtrace", "--battery", "19Wh", "-o", "large"], root);
    const counts = async (pattern: RegExp, ...args: string[]) => {
      const { err } = await succeed(["report", ...args, "-o", "report.html"], root);
      return [err, readFileSync(join(root, "report.html"), "utf8").split("<script")[0]].map(
        (text) => text.match(pattern)?.length ?? 0,
      );
    };
    const selfDischarge = /self-discharge counts/g;
    expect(await counts(selfDischarge, "sensor.wtrace", "--battery", "19Wh")).toEqual([1, 1]);
    expect(await counts(selfDischarge, "plain", "--battery", "19Wh")).toEqual([1, 1]);
    expect(await counts(selfDischarge, "large")).toEqual([0, 1]);
    expect(await counts(selfDischarge, "large", "--battery", "19Wh", "--self-discharge", "1%/year")).toEqual([0, 0]);
    expect(await counts(/is implausible/g, "plain", "--battery", "220MAh@3V")).toEqual([1, 1]);
  });
});

describe("the report's server", () => {
  it("listens on loopback, and answers only for its own name and paths", async () => {
    const report = await composeReport(await readModel(folder), {}, silent, true);
    const server = await serveReport(report);
    const statusOf = (path: string, headers = {}) =>
      new Promise((resolve) =>
        get(server.url + path, { headers }, (response) => resolve(response.resume().statusCode)),
      );
    try {
      expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
      const paths = [
        "",
        "samples?from=0&to=1&count=10",
        "samples?from=1&to=0&count=10",
        "samples?from=0&to=1&count=1e9",
        "model.json",
      ];
      expect(await Promise.all(paths.map((path) => statusOf(path)))).toEqual([200, 200, 400, 400, 404]);
      expect(await statusOf("", { host: "another.invalid" })).toBe(403);
      const port = Number(new URL(server.url).port);
      await expect(serveReport(report, port)).rejects.toThrow(/Choose another with --port/);
    } finally {
      await server.close();
    }
  });
});
