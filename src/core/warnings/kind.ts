/** One entry of the catalogue. */
export interface WarningKind<Fields extends object> {
  /** One sentence for the manual. */
  meaning: string;
  /** Never set. It carries the type of the fields that warnings of this kind have besides their text. */
  fields?: Fields;
}

export function kind<Fields extends object = object>(meaning: string): WarningKind<Fields> {
  return { meaning };
}
