import { declared, judge } from '../support/judge.js';

export const dbm = (mw) => 10 * Math.log10(mw);
export const judgeOne = (freqMhz, power, keys = {}, top = {}) =>
  judge({ transmitters: [declared('T', freqMhz, power, keys)], ...top });
export const firstTransmitter = (result, rules = 0) => result.exposure[rules].transmitters[0];
export const exemptionNamed = (result, name) => firstTransmitter(result).exemptions.find((each) => each.route === name);
export const codes = (list) => list.map(({ code }) => code);
