import { printable } from '../../common/text.js';
import type { Result, Verdict } from '../../evaluate/result.js';
import { verdictTone } from '../../present/outcome.js';
import { describeLot, describeRunFacts, type Lot } from '../../present/run-facts.js';
import { verdictTitle } from '../../present/verdict.js';
import type { Style } from './style.js';

const PASS = [
  '###   ##   ###  ###',
  '#  # #  # #    #   ',
  '###  ####  ##   ## ',
  '#    #  #    #    #',
  '#    #  # ###  ### ',
];
const FAIL = [
  '####  ##  ### #   ',
  '#    #  #  #  #   ',
  '###  ####  #  #   ',
  '#    #  #  #  #   ',
  '#    #  # ### ####',
];
const RETEST = [
  '###  ### ### ###  ## ###',
  '#  # #    #  #   #    # ',
  '###  ##   #  ##   #   # ',
  '# #  #    #  #     #  # ',
  '#  # ###  #  ### ##   # ',
];
/** An incomplete run does not show that the unit is bad, so its banner is not FAIL. */
const BANNERS: Record<Verdict, string[]> = { pass: PASS, fail: FAIL, 'needs-sar': FAIL, incomplete: RETEST };

/** One unit's verdict, to be read from across a production line, with the yield so far. */
export function largeVerdictLines(result: Result, lot: Lot, style: Style): string[] {
  const tone = verdictTone(result.verdict);
  const banner = BANNERS[result.verdict].map((row) => row.replaceAll(' ', '  ').replaceAll('#', '██').trimEnd());
  const title = [verdictTitle(result), ...describeRunFacts({ unit: result.unit })].join(', ');
  return ['', ...[...banner, '', printable(title)].map((row) => style.tone(tone, row)), describeLot(lot)];
}
