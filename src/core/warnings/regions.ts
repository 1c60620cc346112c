/** About pins, logs and events files that name activities. */
export const REGIONS_WARNINGS = {};
