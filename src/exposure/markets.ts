import { RULES, type RulesName } from './limits.js';

export const MARKETS = ['us', 'ca', 'eu'] as const;
export type Market = (typeof MARKETS)[number];

export function marketOfRules(rules: RulesName): Market {
  return ({ fcc: 'us', ised: 'ca', icnirp: 'eu' } as const)[RULES[rules].authority];
}
