/** The CALL of `CALL @ PLACE`. Any other name stays as it is. */
export function callOfSite(site: string): string {
  return site.split("@", 1)[0]?.trim() || site;
}
