import { WattomataError } from "../../../core/errors.js";

/** One line of the doctor's report. A `note` needs no action unless it concerns what the user wants to use. */
export interface Diagnosis {
  status: "ok" | "note" | "problem";
  subject: string;
  text: string;
  nextStep?: string;
}

/** An error of ours as a finding. Any other is a fault of the program, and is thrown on. */
export function diagnosisOfError(subject: string, error: unknown, status: Diagnosis["status"] = "problem"): Diagnosis {
  if (!(error instanceof WattomataError)) throw error;
  const { place, reason, nextStep } = error;
  return { status, subject, text: place ? `${place.file}: ${reason}` : reason, nextStep };
}
