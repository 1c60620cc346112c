export const TARGET_NAMES = [
  "posix",
  "avr",
  "cortex-m",
  "arduino",
  "pico",
  "zephyr",
  "esp-idf",
  "stm32-hal",
  "msp430",
  "custom",
] as const;
export type Target = (typeof TARGET_NAMES)[number];

interface TargetTraits {
  /** The steps that the board keeps in RAM before it sends them. */
  logCapacity: number;
  /** The flash that the plan may take, which leaves room for the harness and a driver. */
  imageSize_B: number;
  /** What the generated project's build files are for. */
  buildTool?: "make" | "cmake";
  /** Where the sources go, for tools that name a sketch or a component after its folder. */
  subfolder?: string;
}

export const TARGETS: Record<Target, TargetTraits> = {
  posix: { logCapacity: 32, imageSize_B: 64e6, buildTool: "make" },
  avr: { logCapacity: 11, imageSize_B: 22_000, buildTool: "make" },
  "cortex-m": { logCapacity: 32, imageSize_B: 96_000, buildTool: "make" },
  arduino: { logCapacity: 11, imageSize_B: 18_000, subfolder: "benchmark" },
  pico: { logCapacity: 32, imageSize_B: 512_000, buildTool: "cmake" },
  zephyr: { logCapacity: 32, imageSize_B: 96_000, buildTool: "cmake" },
  "esp-idf": { logCapacity: 32, imageSize_B: 256_000, buildTool: "cmake", subfolder: "wattomata" },
  "stm32-hal": { logCapacity: 32, imageSize_B: 32_000, buildTool: "cmake" },
  msp430: { logCapacity: 16, imageSize_B: 24_000, buildTool: "make" },
  custom: { logCapacity: 32, imageSize_B: 48_000 },
};
