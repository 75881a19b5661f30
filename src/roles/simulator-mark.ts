/** Our simulators put this in their identity, so that a result is marked as simulated whatever the bench file says. */
export const SIMULATOR_MARK = 'mpe-bench-sim';
