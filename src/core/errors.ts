/** Where in a user's file something stands. Lines and columns count from 1. */
export interface Place {
  file: string;
  line?: number;
  column?: number;
}

export interface ErrorDetails {
  place?: Place;
  /** What the user can do about it. */
  nextStep?: string;
}

export function formatPlace({ file, line, column }: Place): string {
  return [file, line, column].filter((part) => part !== undefined).join(":");
}

/** `file:line:column: cause`, and the next step on a line of its own. */
export function formatProblem(cause: string, { place, nextStep }: ErrorDetails): string {
  return `${place ? `${formatPlace(place)}: ` : ""}${cause}${nextStep ? `\n  ${nextStep}` : ""}`;
}

/** Bad input or a failed run. The command exits with 1. */
export class WattomataError extends Error {
  override readonly name: string = "WattomataError";
  /** The cause alone; `message` adds the place and the next step. */
  readonly reason: string;
  readonly place?: Place;
  readonly nextStep?: string;

  constructor(reason: string, details: ErrorDetails = {}) {
    super(formatProblem(reason, details));
    this.reason = reason;
    this.place = details.place;
    this.nextStep = details.nextStep;
  }
}

/** Options that are wrong or do not go together. The command exits with 2. */
export class UsageError extends WattomataError {
  override readonly name: string = "UsageError";
}

/** Runs `work`, and gives `place` to an error of ours that has none. */
export function atPlace<T>(place: Place, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof WattomataError) || error.place) throw error;
    throw new WattomataError(error.reason, { place, nextStep: error.nextStep });
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const FILE_FAULTS: Record<string, [cause: string, nextStep: string]> = {
  ENOENT: ["no such file or folder", "Check the path."],
  ENOTDIR: ["a part of the path is not a folder", "Check the path."],
  EEXIST: ["a file stands where a folder is needed", "Choose another name, or remove the file."],
  EISDIR: ["this is a folder, not a file", "Name a file."],
  EACCES: ["permission denied", "Check the permissions of the file and its folder."],
  EPERM: ["permission denied", "Check the permissions, and close programs that hold the file open."],
  EROFS: ["the file system is read-only", "Choose another folder."],
  ENOSPC: ["the disk is full", "Free some space, or choose another disk."],
  EDQUOT: ["the disk quota is used up", "Free some space, or choose another disk."],
  EFBIG: ["the file is larger than the disk or the system allows", "Choose another disk. FAT32 ends at 4 GB a file."],
  EIO: ["the disk reports an input or output error", "Check that the disk is still connected."],
  EBUSY: ["another program holds the file open", "Close it there, and try again."],
  ENAMETOOLONG: ["the name is too long", "Choose a shorter one."],
  ELOOP: ["the path has a loop of links", "Check the path."],
};

/** The system's refusal of a file. Trying the same again does not help. */
export class FileError extends WattomataError {}

/** Such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && "code" in error ? String(error.code) : undefined;
}

/** Turns the system's error about `file` into ours. Any other error comes back as it is. */
export function explainFileError(error: unknown, file: string | undefined): unknown {
  const fault = FILE_FAULTS[errorCode(error) ?? ""];
  return fault ? new FileError(fault[0], { place: file === undefined ? file : { file }, nextStep: fault[1] }) : error;
}

/** Refuses a stored file whose format is newer than this program reads. */
export function checkFormatVersion(what: string, found: unknown, supported: number, file: string): void {
  if (typeof found !== "number" || !Number.isInteger(found) || found < 1) {
    throw new WattomataError(`the ${what} has no valid format version`, {
      place: { file },
      nextStep: "The file is damaged, or was not written by Wattomata.",
    });
  }
  if (found > supported) {
    throw new WattomataError(`the ${what} has format version ${found}, and this Wattomata reads up to ${supported}`, {
      place: { file },
      nextStep: "Update Wattomata.",
    });
  }
}

/** Several faults of one file, found in one reading. It stands for the first, and its message lists all. */
export class ErrorList extends WattomataError {
  readonly errors: readonly WattomataError[];

  constructor(first: WattomataError, ...others: WattomataError[]) {
    super(first.reason, first);
    this.errors = [first, ...others];
    this.message = this.errors.map(({ message }) => message).join("\n");
  }
}
