export type { Suspicion, Warning, WarningCode } from './codes/registry.js';

/** The tolerance of an ordinary radio's power control. A smaller shortfall is mentioned only if it bars the pass. */
export const SHORTFALL_TOLERATED_DB = 2;
/** Further over its target, a reading still counts, but the bench or the radio is not as described. */
export const EXCESS_TOLERATED_DB = 3;
/** Two readings of one signal that differ by more than this did not both see all of it. */
export const STEADY_DB = 1;
