export const MHZ_PER_UNIT = { hz: 1e-6, khz: 1e-3, mhz: 1, ghz: 1e3 } as const;
export type FrequencyUnit = keyof typeof MHZ_PER_UNIT;

/** The frequency unit that a word names, in upper or lower case. */
export function parseFrequencyUnit(word: string): FrequencyUnit | undefined {
  const unit = word.toLowerCase();
  return Object.hasOwn(MHZ_PER_UNIT, unit) ? (unit as FrequencyUnit) : undefined;
}
