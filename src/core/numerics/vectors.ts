const POOL_LENGTH = 8192;
let pool = new ArrayBuffer(0);
let used = POOL_LENGTH;

/** A vector of zeros. Short ones share a buffer, since allocating one for each takes longer than a small solve. */
export function zeros(length: number): Float64Array {
  if (length <= 8 || length > POOL_LENGTH / 16) return new Float64Array(length);
  if (used + length > POOL_LENGTH) [pool, used] = [new ArrayBuffer(8 * POOL_LENGTH), 0];
  used += length;
  return new Float64Array(pool, 8 * (used - length), length);
}

export function copyOf(vector: Float64Array): Float64Array {
  const copy = zeros(vector.length);
  copy.set(vector);
  return copy;
}

/** The inner product of `length` entries, from a start in each vector. */
export function dotAt(a: Float64Array, aStart: number, b: Float64Array, bStart: number, length: number): number {
  let even = 0;
  let odd = 0;
  let index = 0;
  for (; index + 1 < length; index += 2) {
    even += (a[aStart + index] as number) * (b[bStart + index] as number);
    odd += (a[aStart + index + 1] as number) * (b[bStart + index + 1] as number);
  }
  return even + odd + (index < length ? (a[aStart + index] as number) * (b[bStart + index] as number) : 0);
}

export function dot(a: Float64Array, b: Float64Array): number {
  return dotAt(a, 0, b, 0, a.length);
}

/** Adds `multiple` times the first `length` entries of `source` to `target`. */
export function addScaled(target: Float64Array, multiple: number, source: Float64Array, length = source.length): void {
  if (multiple === 0) return;
  for (let index = 0; index < length; index++) {
    target[index] = (target[index] as number) + multiple * (source[index] as number);
  }
}

export function multiplied(a: Float64Array, b: Float64Array): Float64Array {
  const product = zeros(a.length);
  for (let index = 0; index < a.length; index++) product[index] = (a[index] as number) * (b[index] as number);
  return product;
}

/** Four columns at a time, which reads the vector a quarter as often. Large fits spend most of their time here. */
export function productsWith(columns: readonly Float64Array[], vector: Float64Array): Float64Array {
  const products = zeros(columns.length);
  let first = 0;
  for (; first + 4 <= columns.length; first += 4) {
    const [a, b, c, d] = columns.slice(first, first + 4) as [Float64Array, Float64Array, Float64Array, Float64Array];
    let withA = 0;
    let withB = 0;
    let withC = 0;
    let withD = 0;
    for (let index = 0; index < vector.length; index++) {
      const value = vector[index] as number;
      withA += value * (a[index] as number);
      withB += value * (b[index] as number);
      withC += value * (c[index] as number);
      withD += value * (d[index] as number);
    }
    products.set([withA, withB, withC, withD], first);
  }
  for (; first < columns.length; first++) products[first] = dot(columns[first] as Float64Array, vector);
  return products;
}
