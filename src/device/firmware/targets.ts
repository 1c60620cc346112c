export const TARGET_NAMES = ["posix", "avr", "cortex-m", "arduino", "custom"] as const;
export type Target = (typeof TARGET_NAMES)[number];

interface TargetLimits {
  /** The steps that the board keeps in RAM before it sends them. */
  logCapacity: number;
  /** The flash that the plan may take, which leaves room for the harness and a driver. */
  imageSize_B: number;
}

export const TARGET_LIMITS: Record<Target, TargetLimits> = {
  posix: { logCapacity: 32, imageSize_B: 64e6 },
  avr: { logCapacity: 11, imageSize_B: 22_000 },
  "cortex-m": { logCapacity: 32, imageSize_B: 96_000 },
  arduino: { logCapacity: 11, imageSize_B: 18_000 },
  custom: { logCapacity: 32, imageSize_B: 48_000 },
};
