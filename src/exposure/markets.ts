import { AUTHORITIES, type KnownAuthority, type Market } from './authorities/index.js';
import { RULES, type RulesName } from './limits.js';

export type { Market } from './authorities/index.js';

export const MARKETS = Object.values(AUTHORITIES).map(({ market }) => market) as [Market, ...Market[]];

export function marketOfRules(rules: RulesName): Market {
  return AUTHORITIES[RULES[rules].authority].market;
}

export function authorityForMarket(market: Market): KnownAuthority {
  return Object.values(AUTHORITIES).find((authority) => authority.market === market) as KnownAuthority;
}
