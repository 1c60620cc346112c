import { type Random, seededRandom } from "../../../src/core/random.js";

export type Settings = Record<string, number | string>;
export type Call = (site: string, args?: Settings) => void;
export type TestProgram = (settings: never, call: Call, random: Random) => void;

const pairs = (settings: Settings) =>
  Object.entries(settings)
    .map(([name, value]) => `${name}=${value}`)
    .join(" ");

/** Each call takes 50 µs, and 3 µs for each of its `bytes`. */
export const latency = ({ bytes = 0 }: Settings = {}) => 50 + 3 * Number(bytes);

export function grid(values: Record<string, Array<number | string>>): Settings[] {
  return Object.entries(values).reduce<Settings[]>(
    (all, [name, levels]) => all.flatMap((settings) => levels.map((level) => ({ ...settings, [name]: level }))),
    [{}],
  );
}

export function logOf(program: TestProgram, runs: Settings[], seed = 1): string {
  const random = seededRandom(seed);
  const lines: string[] = [];
  for (const settings of runs) {
    lines.push(`[>>] job | ${pairs(settings)}`);
    const call: Call = (site, args = {}) => lines.push(`[::] ${site} | ${pairs(args)} | latency_us=${latency(args)}`);
    program(settings as never, call, random);
    lines.push(`[<<] job | ${pairs(settings)}`);
  }
  return `${lines.join("\n")}\n`;
}

type Numbers = Record<"size" | "packets" | "secure" | "rows" | "columns" | "chunk" | "flags", number>;

/** Programs without chance: what is logged, and runs far outside that. */
export const PROGRAMS: Record<string, { run: TestProgram; logged: Settings[]; unseen: Settings[] }> = {
  "a loop and a branch": {
    run({ packets, secure, size }: Numbers, call) {
      call("wake @ a.c:1");
      if (secure) call("handshake @ a.c:2");
      for (let i = 0; i < packets; i++) call("write @ a.c:3", { bytes: size + 6 });
      call("write @ a.c:4", { bytes: 1 });
    },
    logged: grid({ packets: [1, 2, 3], secure: [0, 1], size: [10, 20, 50] }),
    unseen: [
      { packets: 11, secure: 1, size: 33 },
      { packets: 0, secure: 0, size: 5 },
    ],
  },
  "chunks with a shorter last one": {
    run({ size }: Numbers, call) {
      for (let sent = 0; sent < size; sent += 28) call("write @ a.c:1", { bytes: Math.min(28, size - sent) + 4 });
    },
    logged: grid({ size: [5, 17, 28, 29, 50, 56, 70, 90, 100, 130] }),
    unseen: grid({ size: [1000, 280, 281] }),
  },
  "chunks of a given size, and a remainder": {
    run({ size, chunk }: Numbers, call) {
      for (let i = 0; i < Math.floor(size / chunk); i++) call("write @ a.c:1", { bytes: chunk });
      if (size % chunk) call("write @ a.c:2", { bytes: size % chunk });
    },
    logged: grid({ size: [10, 32, 50, 64, 96, 100], chunk: [8, 16, 25] }),
    unseen: [
      { size: 999, chunk: 40 },
      { size: 400, chunk: 40 },
    ],
  },
  "nested loops": {
    run({ rows, columns }: Numbers, call) {
      for (let i = 0; i < rows; i++) {
        call("seek @ a.c:1");
        for (let j = 0; j < 2 * columns + 1; j++) call("write @ a.c:2", { bytes: rows * columns });
      }
    },
    logged: grid({ rows: [0, 1, 2, 4], columns: [1, 2, 3] }),
    unseen: [{ rows: 9, columns: 7 }],
  },
  "a triangle": {
    run({ rows }: Numbers, call) {
      for (let i = 0; i < rows; i++) {
        for (let j = 0; j <= i; j++) call("write @ a.c:1", { bytes: 8 * j });
        call("sync @ a.c:2");
      }
    },
    logged: grid({ rows: [1, 2, 3, 4, 5] }),
    unseen: [{ rows: 12 }],
  },
  "a pause between passes, and a flush after every fourth": {
    run({ packets }: Numbers, call) {
      for (let i = 0; i < packets; i++) {
        call("write @ a.c:1", { bytes: 9 });
        if (i % 4 === 3) call("flush @ a.c:2");
        if (i < packets - 1) call("pause @ a.c:3");
      }
    },
    logged: grid({ packets: [1, 2, 3, 4, 6, 8, 9, 13] }),
    unseen: grid({ packets: [40, 43] }),
  },
  "alternatives by a word": {
    run({ mode, size }: { mode: string; size: number }, call) {
      if (mode === "dma") {
        call("arm @ a.c:1", { mode });
        call("write @ a.c:2", { bytes: size });
      } else if (mode === "irq") for (let i = 0; i < size / 4; i++) call("write @ a.c:3", { bytes: 4 });
      else call("spin @ a.c:4", { mode });
      call("done @ a.c:5", { bytes: mode === "poll" ? 7 : 2 * size });
    },
    logged: grid({ mode: ["dma", "irq", "poll", "wait"], size: [4, 8, 16, 24] }),
    unseen: grid({ mode: ["dma", "irq", "poll"], size: [50] }),
  },
  "guards of two parameters": {
    run({ size, secure, flags }: Numbers, call) {
      if (secure && size > 20) call("split @ a.c:1");
      call("write @ a.c:2", { bytes: size });
      if (flags & 2) call("ack @ a.c:3");
    },
    logged: grid({ size: [10, 20, 30, 40], secure: [0, 1], flags: [0, 1, 2, 3, 4, 6] }),
    unseen: grid({ size: [5, 90], secure: [0, 1], flags: [5, 7] }),
  },
  "a helper that is used in several places": {
    run({ packets, rows }: Numbers, call) {
      call("select @ spi.c:1");
      for (let i = 0; i < packets; i++) call("write @ a.c:1", { bytes: 3 });
      call("select @ spi.c:1");
      for (let i = 0; i < rows; i++) call("read @ a.c:2", { bytes: 5 });
      call("select @ spi.c:1");
    },
    logged: grid({ packets: [1, 2, 3], rows: [1, 2, 4] }),
    unseen: [{ packets: 8, rows: 20 }],
  },
  "calls without places": {
    run({ packets, size }: Numbers, call) {
      call("wake");
      for (let i = 0; i < packets; i++) call("write", { bytes: size });
      call("write", { bytes: 2 });
      for (let i = 0; i < size; i += 16) call("read", { bytes: Math.min(16, size - i) });
    },
    logged: grid({ packets: [1, 2, 4], size: [10, 20, 40, 50] }),
    unseen: [{ packets: 9, size: 99 }],
  },
  halving: {
    run({ size }: Numbers, call) {
      for (let left = size; left > 1; left /= 2) call("merge @ a.c:1", { bytes: left });
    },
    logged: grid({ size: [2, 4, 8, 16, 32] }),
    unseen: [{ size: 1024 }],
  },
};

/** Each packet is sent again after a timeout, in one of four tries. One run in five ends with a scan. */
export const retrying: TestProgram = ({ packets }: Numbers, call, random) => {
  for (let i = 0; i < packets; i++) {
    call("write @ a.c:1", { bytes: 10, address: random.below(1e6) });
    while (random.uniform() < 0.25) {
      call("timeout @ a.c:2");
      call("write @ a.c:1", { bytes: 10, address: random.below(1e6) });
    }
    call("ack @ a.c:3");
  }
  if (random.uniform() < 0.2) call("scan @ a.c:4", { bytes: 100 });
};
