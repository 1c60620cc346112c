const MAX_CACHED_BYTES = 256e6;

function bytesOf(piece: object): number {
  return Object.values(piece).reduce(
    (total: number, part) => total + (ArrayBuffer.isView(part) ? part.byteLength : 0),
    0,
  );
}

/** Keeps the pieces of the first whole reading if their arrays fit into `maxBytes`, so that text is parsed once. */
export function cached<Piece extends object>(
  read: () => AsyncIterable<Piece>,
  maxBytes: number = MAX_CACHED_BYTES,
): () => AsyncIterable<Piece> {
  let whole: Piece[] | undefined;
  let fits = true;
  return async function* (): AsyncGenerator<Piece> {
    if (whole) return yield* whole;
    const kept: Piece[] = [];
    let bytes = 0;
    for await (const piece of read()) {
      bytes += bytesOf(piece);
      fits &&= bytes <= maxBytes;
      if (fits) kept.push(piece);
      else kept.length = 0;
      yield piece;
    }
    if (fits) whole = kept;
  };
}
