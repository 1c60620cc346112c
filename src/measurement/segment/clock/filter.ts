/** The standard deviation of a board's rate error, before anything is measured. */
const RATE_DEVIATION = 0.02;

/**
 * A Kalman filter for the meter's time as a function of the board's. The rate does a random walk, whose variance grows
 * by `wander` each second. It runs forwards or backwards.
 */
export class ClockFilter {
  board_s = 0;
  meter_s = 0;
  /** The meter's seconds in one of the board's. */
  rate = 1;
  timeVariance = 0;
  covariance = 0;
  rateVariance = 0;

  constructor(readonly wander: number) {}

  start(board_s: number, meter_s: number, variance: number, rate = 1, rateVariance = RATE_DEVIATION ** 2): void {
    this.board_s = board_s;
    this.meter_s = meter_s;
    this.rate = rate;
    this.timeVariance = variance;
    this.covariance = 0;
    this.rateVariance = rateVariance;
  }

  moveTo(board_s: number): void {
    const step = board_s - this.board_s;
    const growth = this.wander * Math.abs(step);
    this.board_s = board_s;
    this.meter_s += this.rate * step;
    this.timeVariance += step * (2 * this.covariance + step * (this.rateVariance + growth / 3));
    this.covariance += step * (this.rateVariance + growth / 2);
    this.rateVariance += growth;
  }

  /** For one measurement, `pull` is its innovation over that innovation's variance, and `gain` is 1 over it. */
  correct(pull: number, gain: number): void {
    const { timeVariance, covariance } = this;
    this.meter_s += timeVariance * pull;
    this.rate += covariance * pull;
    this.timeVariance -= timeVariance * timeVariance * gain;
    this.covariance -= timeVariance * covariance * gain;
    this.rateVariance = Math.max(0, this.rateVariance - covariance * covariance * gain);
  }
}
