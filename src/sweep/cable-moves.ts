import { hasCode } from '../common/errors.js';
import { Fault } from './fault.js';
import type { Instruments } from './instruments.js';
import { keyAndLook } from './other-chains.js';
import { retried } from './retry.js';
import { verifyAndDescribeRfOff } from './verify-rf-off.js';
import { aloneOn, type CableRound, jobsOn, type Path, sendsInTurn } from './wiring.js';

/** A cable that was left on another chain shows only leakage, which is further under the target than this. */
const WRONG_CHAIN_DB = 10;

/** Keys the chain alone, where the radio can. With all chains sending, any of them would look like this one. */
async function checkMoved(instruments: Instruments, { chain, meter, input }: Path): Promise<void> {
  const { station } = instruments;
  const shared = jobsOn(instruments.jobs, chain).find(
    ({ radio, paths }) => radio !== undefined && paths.length > 1 && !sendsInTurn(station, radio),
  );
  const job = shared && aloneOn(station, shared, chain);
  const path = job?.paths[0];
  if (!job || !path) return;
  let levelsDbm: Map<Path, number>;
  try {
    await instruments.hooks?.beforeTransmitter(job.point.ref.transmitter);
    levelsDbm = await keyAndLook(instruments, job, [path], [path]);
  } catch (error) {
    if (hasCode(error, 'RADIO_REFUSED', 'PLAN_REFUSED')) return;
    throw error;
  }
  if ((levelsDbm.get(path) as number) > path.expectedDbm - WRONG_CHAIN_DB) return;
  const found = `with chain ${chain} sending alone, input ${input} sees no signal`;
  throw new Fault(meter, 'NO_SIGNAL', `${found}; its cable is not on chain ${chain}. Connect it, and resume`);
}

/** Has the operator move the cables for this round, and asks again where one is then not on its chain. */
export async function plugIn(instruments: Instruments, round: CableRound): Promise<void> {
  const { log, station, plugged, levels } = instruments;
  if (round.plugs.every(({ chain }) => plugged.has(chain))) return;
  const moves = round.plugs.map(({ chain, meter, input }) => `chain ${chain} to ${meter} input ${input}`);
  let problem: string | undefined = '';
  await retried(instruments, async () => {
    if (problem !== undefined) {
      const state = await verifyAndDescribeRfOff(instruments);
      log.emit({ type: 'status', message: 'waiting for the cables to be moved' });
      await station.operator.ask(`${problem}${state}. Connect ${moves.join(', and ')}; terminate the other ports.`);
      for (const chain of plugged) levels.forgetSignal(chain);
      plugged.clear();
      for (const { chain } of round.plugs) plugged.add(chain);
      instruments.latestKeying = undefined;
    }
    problem = undefined;
    for (const path of round.plugs) {
      await checkMoved(instruments, path).catch((error) => {
        if (hasCode(error, 'NO_SIGNAL')) problem = `No signal arrives from chain ${path.chain}. `;
        throw error;
      });
    }
  });
}
