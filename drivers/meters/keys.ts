import type { z } from 'zod';
import { flag, integer, number } from '../../src/yaml/fields.js';

export function averagesKey(max: number): { averages: z.ZodOptional<z.ZodType<number>> } {
  const meaning = 'A fixed number of samples in each reading. Without it, readings are as long as the signal needs.';
  return { averages: integer(1, max).optional().describe(meaning) };
}

export interface BurstConfig {
  burst?: boolean;
  trigger_dbm?: number;
}

export function burstKeys(
  minDbm: number,
  maxDbm: number,
  defaultDbm: number,
): { burst: z.ZodOptional<z.ZodType<boolean>>; trigger_dbm: z.ZodOptional<z.ZodType<number>> } {
  return {
    burst: flag.optional().describe('Read the power within the bursts, so that no test duty is needed.'),
    trigger_dbm: number(minDbm, maxDbm)
      .optional()
      .describe(`With burst: the level at the sensor that starts a burst (${defaultDbm}).`),
  };
}
