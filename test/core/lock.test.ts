import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readdirSync, statSync, symlinkSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import { withFileLock, withFolderLock } from "../../src/core/lock.js";
import { CLI, succeed, wattomata } from "../support/command.js";
import { scratchFolder } from "../support/scratch.js";

const done = async () => "done";
const BUSY = /another run is writing here \(process \d+/;

it("refuses a second writer, under any name of the folder, and leaves nothing behind", async () => {
  const root = scratchFolder();
  const folder = join(root, "new", "out");
  await withFolderLock(folder, async () => {
    symlinkSync(folder, join(root, "link"));
    await expect(withFolderLock(folder, done)).rejects.toThrow(BUSY);
    await expect(withFolderLock(join(root, "link"), done)).rejects.toThrow(BUSY);
    expect(readdirSync(folder)).toHaveLength(1);
  });
  expect(readdirSync(root)).toEqual(["link"]);
});

it("is free again after a failure", async () => {
  const folder = scratchFolder();
  await expect(withFolderLock(folder, () => Promise.reject(new Error("broken")))).rejects.toThrow("broken");
  expect(await withFolderLock(folder, done)).toBe("done");
});

it("never lets two in that start at the same moment", async () => {
  const folder = scratchFolder();
  let [inside, most] = [0, 0];
  const work = async () => {
    most = Math.max(most, ++inside);
    await sleep(30);
    inside--;
  };
  await Promise.allSettled(Array.from({ length: 6 }, () => withFolderLock(folder, work)));
  expect(most).toBe(1);
});

it("keeps parts of a folder, its files and its copies apart", async () => {
  const [folder, copy] = [scratchFolder(), scratchFolder()];
  expect(await withFolderLock(folder, () => withFolderLock(folder, done, "second"), "first")).toBe("done");
  expect(await withFileLock(join(folder, "a"), () => withFileLock(join(folder, "b"), done))).toBe("done");
  await withFolderLock(folder, async () => {
    cpSync(folder, copy, { recursive: true });
    expect(await withFolderLock(copy, done)).toBe("done");
  });
  expect(readdirSync(copy)).toEqual([]);
});

it("respects another computer's lock for as long as it is kept fresh", async () => {
  const name = ".wattomata-lock.all.lab2-linux.77.0123abcd";
  const folder = scratchFolder({ [name]: "" });
  await expect(withFolderLock(folder, done)).rejects.toThrow(/process 77 on lab2-linux.*\n.*or delete .*0123abcd/);
  const old = new Date(Date.now() - 180_000);
  utimesSync(join(folder, name), old, old);
  expect(await withFolderLock(folder, done)).toBe("done");
});

it("keeps a second record off the file, also while the first is suspended, and not after it is killed", async () => {
  const cwd = scratchFolder();
  const args = ["record", "--meter", "simulated", "-o", "a.wtrace"];
  const first = spawn(process.execPath, [CLI, ...args], { cwd, stdio: "ignore" });
  const ended = once(first, "exit");
  try {
    while (first.exitCode === null && !statSync(join(cwd, "a.wtrace"), { throwIfNoEntry: false })?.size)
      await sleep(10);
    first.kill("SIGSTOP");
    expect(await wattomata([...args, "--duration", "10ms"], cwd)).toMatchObject({
      status: 1,
      err: expect.stringContaining(`a.wtrace: another run is writing here (process ${first.pid})`),
    });
  } finally {
    first.kill("SIGKILL");
    await ended;
  }
  await succeed([...args, "--duration", "10ms"], cwd);
  expect(readdirSync(cwd).sort()).toEqual(["a.wtrace", "a.wtrace.bak"]);
});
