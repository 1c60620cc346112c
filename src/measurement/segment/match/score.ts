import { FEATURE_CLASSES, type Landmark, type MatchFeatures } from "./features.js";
import { type Tracker, UNCOVERED } from "./tracker.js";

/** How many observations the prior of a group's chance, and that of a label's feature class, are worth. */
const CHANCE_PRIOR = 3;
const CLASS_PRIOR = 4;
/**
 * A track that misses an end of the log loses this much, and so much times the root of its hits. Among equal calls at
 * one pace, only the ends tell a shifted track from the true one, while the noise of a score grows with that root.
 */
const [END_COST, END_COST_PER_ROOT] = [2, 2];

function countOf(landmarks: readonly Landmark[], field: "group" | "label"): number {
  return landmarks.reduce((count, landmark) => Math.max(count, landmark[field] + 1), 0);
}

/**
 * Scores a track: the logarithm of how much likelier the detections are under it than by chance. How often each group
 * is seen, and what each label looks like, is learnt along the way. So a call that never shows costs next to nothing,
 * and a track gains when equal calls look equal, which tells alignments apart whose timing is the same.
 */
export class Scorer {
  private readonly tries: Float64Array;
  private readonly hits: Float64Array;
  private readonly labelHits: Int32Array;
  private readonly labelClasses: Int32Array;
  private readonly classShares = new Float64Array(FEATURE_CLASSES);

  constructor({ landmarks, classes }: MatchFeatures) {
    this.tries = new Float64Array(countOf(landmarks, "group"));
    this.hits = new Float64Array(this.tries.length);
    this.labelHits = new Int32Array(countOf(landmarks, "label"));
    this.labelClasses = new Int32Array(this.labelHits.length * FEATURE_CLASSES);
    for (const featureClass of classes)
      this.classShares[featureClass] = (this.classShares[featureClass] as number) + 1 / classes.length;
  }

  /** `gains` receives each landmark's part of the score, as it is with the groups' final records. */
  score(tracker: Tracker, gains?: Float64Array): number {
    const { features, seenAs, odds, first, last } = tracker;
    const { tries, hits, labelHits, labelClasses } = this;
    let score = 0;
    let seen = 0;
    for (let index = first; index <= last; index++) {
      const detection = seenAs[index] as number;
      if (detection === UNCOVERED) continue;
      const landmark = features.landmarks[index] as Landmark;
      const chance = this.chanceOf(landmark);
      const likeness = detection >= 0 ? this.classOdds(landmark.label, features.classes[detection] as number) : 1;
      score += Math.log(1 - chance + chance * likeness * (odds[index] as number));
      if (detection >= 0) seen++;
      tries[landmark.group] = (tries[landmark.group] as number) + landmark.bestChance;
      hits[landmark.group] = (hits[landmark.group] as number) + Number(detection >= 0);
    }
    for (let index = first; gains && index <= last; index++) {
      const chance = this.chanceOf(features.landmarks[index] as Landmark);
      gains[index] = Math.log(1 - chance + chance * (odds[index] as number));
    }
    for (let index = first; index <= last; index++) {
      const { group, label } = features.landmarks[index] as Landmark;
      const detection = seenAs[index] as number;
      tries[group] = hits[group] = labelHits[label] = 0;
      if (detection >= 0) labelClasses[label * FEATURE_CLASSES + (features.classes[detection] as number)] = 0;
    }
    return tracker.missesAnEnd() ? score - END_COST - END_COST_PER_ROOT * Math.sqrt(seen) : score;
  }

  private chanceOf({ group, chance, bestChance }: Landmark): number {
    const prior = (CHANCE_PRIOR * chance) / bestChance;
    const record = ((this.hits[group] as number) + prior) / ((this.tries[group] as number) + CHANCE_PRIOR);
    return bestChance * Math.min(record, 0.98);
  }

  private classOdds(label: number, featureClass: number): number {
    const [cell, share] = [label * FEATURE_CLASSES + featureClass, this.classShares[featureClass] as number];
    const [alike, all] = [this.labelClasses[cell] as number, this.labelHits[label] as number];
    this.labelClasses[cell] = alike + 1;
    this.labelHits[label] = all + 1;
    return (alike / share + CLASS_PRIOR) / (all + CLASS_PRIOR);
  }
}
