import { evaluateAll } from '../../evaluate/fold.js';
import { profileFrom } from '../../profile/load-profile.js';
import { powerEvents, type TableOptions } from '../../use-cases/power-events.js';
import { tableAsker } from '../ask-about-table.js';
import type { ResultOptions } from '../command.js';
import { exitCodeFor } from '../exit-codes.js';
import { printStatus } from '../output.js';
import { printResult } from '../print-result.js';

export default async function evaluateCommand(
  profilePath: string,
  options: TableOptions & ResultOptions,
): Promise<number> {
  const ask = tableAsker(profilePath);
  const evaluation = evaluateAll(await powerEvents(profileFrom(profilePath), { ...options, say: printStatus, ask }));
  const result = evaluation.result();
  await printResult(result, evaluation, { ...options, profile: profilePath }, options);
  return exitCodeFor(result.verdict);
}
