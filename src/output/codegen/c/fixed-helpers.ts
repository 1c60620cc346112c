import type { Helper } from "../body.js";

/** A number is an `int32_t` over a power of two that is chosen when the code is written. No value stays no value. */
export const FIXED_HELPERS: Helper[] = [
  [
    "shift",
    `/* value / 2^by, rounded. What would overflow becomes too large for 32 bits instead. */
static inline int64_t @shift(int64_t value, int by) {
  uint64_t size = (uint64_t)(value < 0 ? -value : value);
  if (by > 62) size = 0;
  else if (by > 0) size = ((size >> (by - 1)) + 1) >> 1;
  else if (size != 0) size = by < -30 || size >> 31 != 0 ? (uint64_t)1 << 61 : size << -by;
  return value < 0 ? -(int64_t)size : (int64_t)size;
}`,
  ],
  [
    "fit",
    `static inline @value @fit(int64_t value, int by) {
  value = @shift(value, by);
  return value > -@@LARGEST && value < @@LARGEST ? (@value)value : @@NONE;
}`,
  ],
  [
    "rescale",
    `static inline @value @rescale(@value a, int by) {
  return a == @@NONE ? a : @fit(a, by);
}`,
  ],
  [
    "add",
    `static inline @value @add(@value a, @value b, int a_by, int b_by) {
  return a == @@NONE || b == @@NONE ? @@NONE : @fit(@shift(a, a_by) + @shift(b, b_by), 0);
}`,
  ],
  [
    "mul",
    `static inline @value @mul(@value a, @value b, int by) {
  return a == @@NONE || b == @@NONE ? @@NONE : @fit((int64_t)a * b, by);
}`,
  ],
  [
    "div",
    `static inline @value @div(@value a, @value b, int by) {
  return a == @@NONE || b == @@NONE || b == 0 ? @@NONE : @fit((int64_t)a * ((int64_t)1 << 31) / b, by + 31);
}`,
  ],
  [
    "floor_div",
    `/* Rounds down, where div would round a quotient just below a whole number up to it. */
static inline @value @floor_div(@value a, @value b, int by) {
  int64_t above = (int64_t)a * ((int64_t)1 << 31), quotient;
  if (a == @@NONE || b == @@NONE || b == 0) return @@NONE;
  quotient = above / b - (above % b != 0 && (a < 0) != (b < 0));
  by = by > 31 ? 62 : by + 31;
  if (by < 0) return @fit(quotient, by);
  return @fit(quotient < 0 ? -1 - ((-1 - quotient) >> by) : quotient >> by, 0);
}`,
  ],
  [
    "select",
    `static inline @value @select(@value test, @value above_zero, @value otherwise) {
  return test == @@NONE ? test : test > 0 ? above_zero : otherwise;
}`,
  ],
  [
    "log2",
    `/* Each squaring of the mantissa gives one more binary digit. */
static inline @value @log2(@value a, int a_shift, int shift) {
  uint32_t mantissa = (uint32_t)a;
  int64_t result = 30 - a_shift;
  int digit;
  if (a <= 0) return @@NONE;
  for (; mantissa >> 30 == 0; mantissa <<= 1) result--;
  for (digit = 0; digit < 30; digit++) {
    mantissa = (uint32_t)((uint64_t)mantissa * mantissa >> 30);
    result = 2 * result + (mantissa >> 31);
    mantissa >>= mantissa >> 31;
  }
  return @fit(result, 30 - shift);
}`,
  ],
  [
    "exp2",
    `/* The whole part is a shift, and the fraction goes through Taylor's series. */
static inline @value @exp2(@value a, int a_shift, int shift) {
  const int64_t one = (int64_t)1 << 30;
  int64_t x = @shift(a, a_shift - 30), whole = x / one - (x % one < 0);
  uint32_t y = (uint32_t)((x - whole * one) * 744261118 >> 30), sum = (uint32_t)one, term;
  if (a == @@NONE || whole > 1000) return @@NONE;
  if (whole < -1000) return 0;
  for (term = 11; term > 0; term--) sum = (uint32_t)one + (uint32_t)((uint64_t)sum * y >> 30) / term;
  return @fit(sum, 30 - (int)whole - shift);
}`,
  ],
  [
    "bits",
    `static inline @value @bits(@value a) {
  uint32_t rest = a < 0 ? 0 - (uint32_t)a : (uint32_t)a;
  @value count = 0;
  for (; rest != 0; rest &= rest - 1) count++;
  return a == @@NONE ? a : count;
}`,
  ],
  ...(["and", "or", "xor"] as const).map(
    (name): Helper => [
      name,
      `static inline @value @${name}(@value a, @value b) {
  return a == @@NONE || b == @@NONE ? @@NONE : a ${{ and: "&", or: "|", xor: "^" }[name]} b;
}`,
    ],
  ),
  [
    "scale",
    `/* value * factor / 2^by through 96 bits, and the largest number for what does not fit. */
static inline int64_t @scale(int64_t value, uint32_t factor, int by) {
  uint64_t size = (uint64_t)(value < 0 ? -value : value);
  uint64_t high = (size >> 32) * factor, low = (size & 0xffffffffu) * factor;
  if (by > 32) size = (uint64_t)@shift((int64_t)(high + (low >> 32)), by - 32);
  else if (by < 1 || high >> (30 + by) != 0) return size == 0 ? 0 : @@FULL;
  else size = (high << (32 - by)) + (((low >> (by - 1)) + 1) >> 1);
  return value < 0 ? -(int64_t)size : (int64_t)size;
}`,
  ],
];
