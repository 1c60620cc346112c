/** About profiling a recording. */
export const PROFILE_WARNINGS = {};
