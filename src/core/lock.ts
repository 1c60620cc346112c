// Keeps two runs from writing to one place. Each run adds a lock file of its own and then looks for those of others,
// so no lock is ever taken over, and what a crashed run left behind can be removed without a race.
import { createHash, randomBytes, randomInt } from "node:crypto";
import { existsSync, rmSync } from "node:fs";
import { readdir, rm, rmdir, stat, utimes, writeFile } from "node:fs/promises";
import { connect, createServer, type Server } from "node:net";
import { hostname } from "node:os";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { errorCode, explainFileError, WattomataError } from "./errors.js";
import { fileToReplace, makeFolder } from "./output.js";

/** A run on another computer, or in another container, shows that it is alive only by touching its lock file. */
const HEARTBEAT_MS = 5000;
const EXPIRY_MS = 120_000;
/** Two runs that start at the same moment see each other, and both step back for a random time. */
const MAX_ATTEMPTS = 4;
const MAX_BACKOFF_MS = 80;
const LOCK_NAME = /^\.wattomata-lock\.(\w+)\.([\w-]+)\.(\d+)\.(\w+)$/;

/** WSL has the host name of its Windows, and other sockets. */
const thisHost = (): string => `${hostname().replace(/\W/g, "-").slice(0, 64)}-${process.platform}`;

/**
 * The holder listens here, and the system closes the socket however the process ends. Unlike a process id, its name is
 * never reused. It holds the folder's inode, so that a copy of a locked folder is free.
 */
async function addressOf(folder: string, token: string): Promise<string> {
  const name = `wattomata-${token}-${(await stat(folder, { bigint: true })).ino}`;
  if (process.platform === "win32") return `\\\\.\\pipe\\${name}`;
  return process.platform === "linux" ? `\0${name}` : `/tmp/.${name}`;
}

/** Nothing, where a sandbox allows no socket. */
function listen(address: string): Promise<Server | undefined> {
  return new Promise((resolve) => {
    const server = createServer((socket) => socket.destroy()).unref();
    server.on("error", () => resolve(undefined)).listen({ path: address, exclusive: true }, () => resolve(server));
  });
}

function isListening(address: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(address, () => {
      socket.destroy();
      resolve(true);
    });
    socket.on("error", (error) => resolve(!["ECONNREFUSED", "ENOENT"].includes(errorCode(error) ?? "")));
  });
}

/** The error that names another live holder of the lock, if there is one. Dead holders' files are removed. */
async function findHolder(own: string, scope: string, target: string): Promise<WattomataError | undefined> {
  const folder = dirname(own);
  // Both times are then by the file server's clock.
  const now_ms = (await stat(own)).mtimeMs;
  for (const name of await readdir(folder)) {
    const [, itsScope, host = "", pid, token = ""] = LOCK_NAME.exec(name) ?? [];
    if (itsScope !== scope || name === basename(own)) continue;
    const [file, isLocal] = [join(folder, name), host === thisHost()];
    const isAlive = isLocal
      ? await isListening(await addressOf(folder, token))
      : now_ms - ((await stat(file).catch(() => undefined))?.mtimeMs ?? 0) < EXPIRY_MS;
    if (!isAlive) {
      await rm(file, { force: true }).catch(() => {});
      continue;
    }
    const ifEnded = isLocal ? "" : ` If it has ended, wait ${EXPIRY_MS / 60_000} minutes or delete ${file}.`;
    return new WattomataError(`another run is writing here (process ${pid}${isLocal ? "" : ` on ${host}`})`, {
      place: { file: target },
      nextStep: `Wait for it to end, or choose another name with -o.${ifEnded}`,
    });
  }
  return undefined;
}

/** Takes the lock, and returns the function that releases it. */
async function acquire(folder: string, scope: string, target: string): Promise<() => Promise<void>> {
  const created = await makeFolder(folder);
  const token = randomBytes(8).toString("hex");
  const server = await listen(await addressOf(folder, token));
  const file = join(folder, `.wattomata-lock.${scope}.${server ? thisHost() : "unknown"}.${process.pid}.${token}`);
  const heartbeat = setInterval(() => void utimes(file, new Date(), new Date()).catch(() => {}), HEARTBEAT_MS).unref();
  const remove = (): void => {
    try {
      rmSync(file, { force: true });
    } catch {
      // It is as harmless as what a crash leaves.
    }
  };
  const release = async (): Promise<void> => {
    clearInterval(heartbeat);
    process.off("exit", remove);
    remove();
    server?.close();
    // A run that wrote nothing leaves no empty folder.
    for (const path of created.toReversed()) await rmdir(path).catch(() => {});
  };
  process.on("exit", remove);
  try {
    for (let attempt = 1; ; attempt++) {
      await writeFile(file, "");
      const holder = await findHolder(file, scope, target);
      if (!holder) return release;
      if (attempt === MAX_ATTEMPTS) throw holder;
      remove();
      await sleep(randomInt(MAX_BACKOFF_MS));
    }
  } catch (error) {
    await release();
    throw error;
  }
}

/**
 * Runs `work` as the only writer of `folder`, or refuses. The folder is made if it is missing. Runs with different
 * values of `part`, a word, may share it.
 */
export async function withFolderLock<T>(folder: string, work: () => Promise<T>, part = "all"): Promise<T> {
  const release = await acquire(folder, part, folder).catch((error: unknown) =>
    Promise.reject(explainFileError(error, folder)),
  );
  return work().finally(release);
}

/** Runs `work` as the only writer of the file, or refuses. A device or a pipe is not locked. */
export async function withFileLock<T>(path: string, work: () => Promise<T>): Promise<T> {
  const file = await fileToReplace(path);
  if (file === undefined) return work();
  const name = process.platform === "linux" ? basename(file) : basename(file).toLowerCase();
  const scope = createHash("sha256").update(name).digest("hex").slice(0, 12);
  const release = await acquire(dirname(file), scope, path).catch((error: unknown) => {
    // A file may be writable in a folder that is not.
    if (errorCode(error) === "EACCES" && existsSync(file)) return undefined;
    throw explainFileError(error, path);
  });
  return work().finally(release);
}
