/** The tolerance of an ordinary radio's power control. A smaller shortfall is listed only if it prevents a pass. */
export const SHORTFALL_TOLERATED_DB = 2;
/** A reading that is further over its target than this gets a warning, since the bench or radio is not as described. */
export const EXCESS_TOLERATED_DB = 3;
/** Two readings of one chain that differ by more than this show an unsteady signal. */
export const UNSTEADY_ABOVE_DB = 1;
