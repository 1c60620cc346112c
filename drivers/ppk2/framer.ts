import { range } from "../../src/core/arrays.js";
import { COUNTER_STEPS, counterOf, isWellFormed, logicOf, readingOf } from "./protocol.js";

const WORD = 4;
/** An offset is accepted once this many words in a row count up. */
const WORDS_TO_LOCK = 8;
const LOOKAHEAD = (WORDS_TO_LOCK + 1) * WORD - 1;
/** A misaligned word passes the checks about once in 200 times, so this many wait for the ones after them. */
const WORDS_HELD = 4;

/** Sample words without a gap. `first` counts samples from the start of the stream, lost ones too. */
export interface WordRun {
  first: number;
  words: DataView;
}

/** Where the words that count up from `offset` end. */
function endOfRun(view: DataView, offset: number, limit: number): number {
  let end = offset;
  let counter = end + WORD <= limit ? counterOf(view.getInt32(end, true)) : 0;
  for (; end + WORD <= limit; end += WORD) {
    const word = view.getInt32(end, true);
    if (!isWellFormed(word) || counterOf(word) !== counter) break;
    counter = (counter + 1) & (COUNTER_STEPS - 1);
  }
  return end;
}

function countsUp(view: DataView, offset: number): boolean {
  const end = offset + WORDS_TO_LOCK * WORD;
  return end <= view.byteLength && endOfRun(view, offset, end) === end;
}

/** A current that rises by four codes a sample looks like a counter, so the other three offsets must fail. */
function locksAt(view: DataView, offset: number): boolean {
  if (offset + LOOKAHEAD > view.byteLength || !countsUp(view, offset)) return false;
  return ![1, 2, 3].some((shift) => countsUp(view, offset + shift));
}

/** The last word of a stream may end in a later word's logic byte. It is kept if it shows no change. */
function keepsLogic(view: DataView, offset: number): boolean {
  return logicOf(view.getInt32(offset, true)) === logicOf(view.getInt32(offset - WORD, true));
}

/** Whether `count` words from `offset` differ in nothing but their counter. */
function areAlike(view: DataView, offset: number, count: number): boolean {
  const [first = 0, ...others] = range(count).map((index) => view.getInt32(offset + index * WORD, true));
  return others.every((word) => readingOf(word) === readingOf(first) && logicOf(word) === logicOf(first));
}

/** Finds the words in a stream that has no sync marker, and numbers them by their counter. */
export class Framer {
  private held: Uint8Array = new Uint8Array(0);
  private locked = false;
  /** The number and the counter that the first byte after the last run would have. */
  private next = 0;
  private nextCounter?: number;
  /** The bytes dropped since the last run. */
  private dropped = 0;
  private dropFirst = false;

  push(bytes: Uint8Array): WordRun[] {
    const all = Buffer.concat([this.held, bytes]);
    const view = new DataView(all.buffer, all.byteOffset, all.length);
    const runs: WordRun[] = [];
    let offset = 0;
    for (;;) {
      if (!this.locked) offset = this.search(view, offset);
      if (!this.locked) break;
      const end = endOfRun(view, offset, all.length);
      if (end + LOOKAHEAD > all.length) {
        // Too little follows to tell what kind of break this is, if it is one.
        offset = this.emit(runs, view, offset, end - WORDS_HELD * WORD);
        break;
      }
      offset = this.endRun(runs, view, offset, end);
    }
    this.held = all.subarray(offset);
    return runs;
  }

  finish(): WordRun[] {
    const view = new DataView(this.held.buffer, this.held.byteOffset, this.held.length);
    const runs: WordRun[] = [];
    const end = endOfRun(view, 0, view.byteLength);
    if (this.locked && end + WORD > view.byteLength) {
      this.emit(runs, view, 0, keepsLogic(view, end - WORD) ? end : end - WORD);
    }
    this.held = new Uint8Array(0);
    this.locked = false;
    return runs;
  }

  private emit(runs: WordRun[], view: DataView, from: number, to: number): number {
    if (to <= from) return from;
    runs.push({ first: this.next, words: new DataView(view.buffer, view.byteOffset + from, to - from) });
    this.next += (to - from) / WORD;
    this.nextCounter = (counterOf(view.getInt32(to - WORD, true)) + 1) % COUNTER_STEPS;
    return to;
  }

  /**
   * Ends a run at `end`. If the stream is misaligned there, its last words are suspect. If not, the loss may still have
   * begun in mid-word and mixed two samples, so the words on both sides are kept only where the signal is constant.
   */
  private endRun(runs: WordRun[], view: DataView, from: number, end: number): number {
    const aligned = locksAt(view, end);
    const isConstant = aligned && areAlike(view, end - WORDS_HELD * WORD, WORDS_HELD + WORDS_TO_LOCK);
    const suspect = aligned ? Number(!isConstant) : WORDS_HELD;
    this.dropped = end - this.emit(runs, view, from, end - suspect * WORD);
    this.dropFirst = !isConstant;
    this.locked = false;
    return end;
  }

  private search(view: DataView, from: number): number {
    // A stream's very first byte starts a word, unless it is stale.
    const startsCleanly = this.nextCounter === undefined && this.dropped === 0 && countsUp(view, from);
    let offset = from;
    while (!startsCleanly && offset + LOOKAHEAD <= view.byteLength && !locksAt(view, offset)) offset++;
    this.dropFirst ||= offset > from;
    this.locked = startsCleanly || locksAt(view, offset);
    if (this.locked && this.dropFirst) offset += WORD;
    this.dropped += offset - from;
    if (this.locked) this.skipLost(counterOf(view.getInt32(offset, true)));
    return offset;
  }

  /** The counter gives a loss modulo 64, and the dropped bytes give the least that it can be. */
  private skipLost(counter: number): void {
    if (this.nextCounter !== undefined) {
      const minLost = Math.floor(this.dropped / WORD);
      this.next += minLost + ((counter - this.nextCounter - minLost) & (COUNTER_STEPS - 1));
    }
    this.nextCounter = counter;
    this.dropped = 0;
  }
}
