import type { Authority, RuleSource } from './authority.js';
import { FCC } from './fcc.js';
import { ICNIRP } from './icnirp.js';
import { ISED } from './ised.js';

const ALL = { fcc: FCC, ised: ISED, icnirp: ICNIRP };

type KeysOfEach<T> = T extends unknown ? keyof T : never;

export type AuthorityName = keyof typeof ALL;
export type Market = (typeof ALL)[AuthorityName]['market'];
export type RulesName = KeysOfEach<(typeof ALL)[AuthorityName]['rules']>;
export type SourceId = KeysOfEach<(typeof ALL)[AuthorityName]['sources']>;

export interface KnownAuthority extends Omit<Authority<never, SourceId>, 'sources'> {
  market: Market;
}

export const AUTHORITIES: Readonly<Record<AuthorityName, KnownAuthority>> = ALL;

/** Every document that a limit, an exemption or a formula comes from, by its stable id. */
export const SOURCES: Readonly<Record<SourceId, RuleSource>> = Object.assign(
  {},
  ...Object.values(ALL).map(({ sources }) => sources),
);
