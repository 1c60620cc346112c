import { type Landmark, LOOKS, type MatchFeatures } from "./evidence.js";
import { type Tracker, UNCOVERED } from "./tracker.js";

/** How many observations the prior of a family's chance, and that of a label's look, are worth. */
const CHANCE_PRIOR = 3;
const LOOK_PRIOR = 4;

function countOf(landmarks: readonly Landmark[], field: "family" | "label"): number {
  return landmarks.reduce((most, landmark) => Math.max(most, landmark[field] + 1), 0);
}

/**
 * Scores a track: the logarithm of how much likelier the sightings are under it than by chance. How often each family
 * is seen, and what each label looks like, is learnt along the way. So a call that never shows costs next to nothing,
 * and a track gains when equal calls look equal, which tells alignments apart whose timing is the same.
 */
export class Scorer {
  private readonly tries: Float64Array;
  private readonly hits: Float64Array;
  private readonly labelHits: Int32Array;
  private readonly labelLooks: Int32Array;
  private readonly lookShares = new Float64Array(LOOKS);

  constructor({ landmarks, looks }: MatchFeatures) {
    this.tries = new Float64Array(countOf(landmarks, "family"));
    this.hits = new Float64Array(this.tries.length);
    this.labelHits = new Int32Array(countOf(landmarks, "label"));
    this.labelLooks = new Int32Array(this.labelHits.length * LOOKS);
    for (const look of looks) this.lookShares[look] = (this.lookShares[look] as number) + 1 / looks.length;
  }

  /** `gains` receives each landmark's part of the score, as it is with the families' final records. */
  score(tracker: Tracker, gains?: Float64Array): number {
    const { evidence, seenAs, odds, first, last } = tracker;
    const { tries, hits, labelHits, labelLooks } = this;
    let score = 0;
    for (let index = first; index <= last; index++) {
      const sighting = seenAs[index] as number;
      if (sighting === UNCOVERED) continue;
      const landmark = evidence.landmarks[index] as Landmark;
      const chance = this.chanceOf(landmark);
      const likeness = sighting >= 0 ? this.learnLook(landmark.label, evidence.looks[sighting] as number) : 1;
      score += Math.log(1 - chance + chance * likeness * (odds[index] as number));
      tries[landmark.family] = (tries[landmark.family] as number) + landmark.bestChance;
      hits[landmark.family] = (hits[landmark.family] as number) + Number(sighting >= 0);
    }
    for (let index = first; gains && index <= last; index++) {
      const chance = this.chanceOf(evidence.landmarks[index] as Landmark);
      gains[index] = Math.log(1 - chance + chance * (odds[index] as number));
    }
    for (let index = first; index <= last; index++) {
      const { family, label } = evidence.landmarks[index] as Landmark;
      const sighting = seenAs[index] as number;
      tries[family] = hits[family] = labelHits[label] = 0;
      if (sighting >= 0) labelLooks[label * LOOKS + (evidence.looks[sighting] as number)] = 0;
    }
    return score;
  }

  private chanceOf({ family, chance, bestChance }: Landmark): number {
    const prior = (CHANCE_PRIOR * chance) / bestChance;
    const record = ((this.hits[family] as number) + prior) / ((this.tries[family] as number) + CHANCE_PRIOR);
    return bestChance * Math.min(record, 0.98);
  }

  private learnLook(label: number, look: number): number {
    const [cell, share] = [label * LOOKS + look, this.lookShares[look] as number];
    const [alike, all] = [this.labelLooks[cell] as number, this.labelHits[label] as number];
    this.labelLooks[cell] = alike + 1;
    this.labelHits[label] = all + 1;
    return (alike / share + LOOK_PRIOR) / (all + LOOK_PRIOR);
  }
}
