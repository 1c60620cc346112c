import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { withFolderLock } from "../../src/core/lock.js";
import { packagePath } from "../../src/core/package-path.js";
import { CLI, runProgram, succeed, wattomata } from "../support/command.js";
import { scratchFolder } from "../support/scratch.js";
import { itWith } from "../support/tools.js";

const RADIO = packagePath("dfa", "demo-radio.dfa");
const MEASURE = ["measure", RADIO, "--bench", "simulated"];
const PROFILE = ["profile", "5mA.csv", "--voltage", "3V"];

/** Wakes up ten times, for 10 ms. */
const trace = (mA: number) =>
  `time (s),current (mA)\n${Array.from({ length: 2000 }, (_, index) => `${index / 1000},${index % 200 >= 100 && index % 200 < 110 ? mA : 0.01}\n`).join("")}`;

function workplace(files: Record<string, string> = {}) {
  const cwd = scratchFolder({ "5mA.csv": trace(5), "8mA.csv": trace(8), Kconfig: 'config A\n\tbool "a"\n', ...files });
  cpSync(packagePath("test", "workflow", "fixtures", "measurement-v1"), join(cwd, "lamp"), { recursive: true });
  return cwd;
}

const contentOf = (folder: string) =>
  readdirSync(folder, { withFileTypes: true }).map((entry) => [
    entry.name,
    entry.isFile() && readFileSync(join(folder, entry.name), "utf8"),
  ]);

async function expectRefusal(args: string[], cwd: string, folder: string, cause: string) {
  const earlier = contentOf(join(cwd, folder));
  expect(await wattomata(args, cwd)).toMatchObject({ status: 1, err: expect.stringContaining(`${folder}: ${cause}`) });
  expect(contentOf(join(cwd, folder))).toEqual(earlier);
}

describe("a folder that another run writes to", () => {
  const expectLockedOut = (args: string[]) => {
    const cwd = workplace();
    return withFolderLock(join(cwd, "lamp"), () => expectRefusal(args, cwd, "lamp", "another run is writing here"));
  };

  it.each([
    [[...MEASURE, "-o", "lamp"]],
    [["verify", RADIO, "--bench", "simulated", "-o", "lamp"]],
    [["demo", "-o", "lamp"]],
    [[...PROFILE, "-o", "lamp"]],
    [["segment", "lamp"]],
  ])("is refused by %j", expectLockedOut);

  itWith("python3")("is refused by kconfig explore", () =>
    expectLockedOut(["kconfig", "explore", ".", "--enumerate", "-o", "lamp"]),
  );
});

describe("profile -o", () => {
  it("leaves a measurement alone", () =>
    expectRefusal([...PROFILE, "-o", "lamp"], workplace(), "lamp", "this folder holds a measurement"));

  it.each([
    ["model.json", PROFILE],
    ["workload.txt", ["profile", "{level}mA.csv", "--voltage", "3V"]],
    ["trace.wtrace", ["profile", "--meter", "simulated", "--duration", "1s"]],
  ])("leaves somebody's %s alone", (name, args) =>
    expectRefusal(
      [...args, "-o", "out"],
      workplace({ [`out/${name}`]: "mine" }),
      "out",
      `this folder is no profile, and its ${name}`,
    ),
  );

  it("replaces an earlier profile whole, which measure may not", async () => {
    const cwd = workplace({ "out/notes.txt": "mine" });
    const single = [
      "device.dfa",
      "model.json",
      "notes.txt",
      "profile.json",
      "report.html",
      "segments.csv",
      "workload.txt",
    ];
    await succeed([...PROFILE, "-o", "out"], cwd);
    await expectRefusal([...MEASURE, "-o", "out"], cwd, "out", "this folder holds a profile");
    await succeed(["profile", "{level}mA.csv", "--voltage", "3V", "-o", "out"], cwd);
    expect(readdirSync(join(cwd, "out"))).toEqual(single.filter((name) => name !== "profile.json"));
    await succeed([...PROFILE, "-o", "out"], cwd);
    expect(readdirSync(join(cwd, "out"))).toEqual(single);
  });
});

describe("a disk that takes no more", () => {
  const inShell = (script: string, args: string[]) =>
    runProgram("sh", ["-c", script, "sh", process.execPath, CLI, ...args], workplace());

  itWith("sh")("is named when standard output is on it", async () => {
    expect(await inShell('"$@" >/dev/full', ["check", RADIO])).toMatchObject({
      status: 1,
      err: expect.stringMatching(/^error: standard output: the disk is full/),
    });
  });

  itWith("sh")("is noticed when only the start of the output fits", async () => {
    expect(await inShell('ulimit -f 1; "$@" >plan.json', ["plan", RADIO, "--json"])).toMatchObject({
      status: 1,
      err: expect.stringMatching(/^error: standard output: the file is larger than the disk/),
    });
  });

  itWith("sh")("does not end the work when only standard error is on it", async () => {
    expect(await inShell('"$@" 2>/dev/full', ["fit", "lamp"])).toMatchObject({
      status: 0,
      out: expect.stringContaining("dim"),
    });
  });

  /** Makes the system's calls for new files and folders fail, in the command's own process. */
  const failing = (code: string) => `
    import fs from "node:fs/promises";
    import { syncBuiltinESMExports } from "node:module";
    for (const name of ["mkdir", "mkdtemp", "writeFile", "rm"])
      fs[name] = async (path, options) => {
        // As Node does.
        const code = name === "mkdir" && options?.recursive ? "ENOENT" : "${code}";
        throw Object.assign(new Error(code), { code, path, syscall: name });
      };
    syncBuiltinESMExports();`;

  it.each([
    ["EROFS", "read-only", ["fit", "lamp", "-o", "model.json"]],
    ["EROFS", "read-only", ["segment", "lamp"]],
    ["EROFS", "read-only", ["verify", RADIO, "--bench", "simulated"]],
    ["ENOSPC", "disk is full", ["generate", RADIO, "--target", "posix", "-o", "new/firmware"]],
    ["ENOSPC", "disk is full", ["record", "--meter", "simulated", "-o", "new/a.wtrace"]],
  ])("is named for %s as %s by %j", async (code, cause, args) => {
    const cwd = workplace({ "failing.mjs": failing(code) });
    const { status, err } = await runProgram(process.execPath, ["--import", "./failing.mjs", CLI, ...args], cwd);
    expect([status, err]).toEqual([1, expect.stringMatching(new RegExp(`^error: .+: .*${cause}\n`, "m"))]);
  });
});
