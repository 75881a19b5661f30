import { hasCode } from '../common/errors.js';
import { Fault } from './fault.js';
import { retryOrThrow } from './retry.js';
import type { Session } from './session.js';
import { keyForPortLevelDbm } from './unnamed-chains.js';
import { verifyAndDescribeRfOff } from './verify-rf-off.js';
import { type CableRound, jobsOnChain, type Path, sendsInTurn, singleChainJob } from './wiring.js';

/** A cable that was left on another chain shows only leakage, which is further under the target than this. */
const WRONG_CHAIN_DB = 10;

/** Keys the chain alone, where the radio can. With all chains sending, any of them would read like this one. */
async function isCableOnWrongChain(session: Session, chain: string): Promise<boolean> {
  const { station } = session;
  const multiChainJob = jobsOnChain(session.jobs, chain).find(
    ({ radio, paths }) => radio !== undefined && paths.length > 1 && !sendsInTurn(station, radio),
  );
  const job = multiChainJob && singleChainJob(station, multiChainJob, chain);
  if (!job) return false;
  const path = job.paths[0] as Path;
  try {
    await session.hooks?.beforeTransmitter(job.point.ref.transmitter);
    return !((await keyForPortLevelDbm(session, job, [path], path)) > path.expectedDbm - WRONG_CHAIN_DB);
  } catch (error) {
    if (hasCode(error, 'NO_SIGNAL')) return true;
    if (hasCode(error, 'RADIO_REFUSED', 'PLAN_REFUSED')) return false;
    throw error;
  }
}

/** Asks the operator to move the cables for this round, and asks again if a cable is then not on its chain. */
export async function connectCables(session: Session, { plugs }: CableRound): Promise<void> {
  const { log, station, pluggedChains, levels } = session;
  if (plugs.every(({ chain }) => pluggedChains.has(chain))) return;
  const moves = plugs.map(({ chain, meter, input }) => `chain ${chain} to ${meter} input ${input}`).join(', and ');
  const askOperator = async (problem: string): Promise<void> => {
    const rfState = await verifyAndDescribeRfOff(session);
    log.emit({ type: 'status', message: 'waiting for the cables to be moved' });
    await station.operator.ask(`${problem}${rfState}. Connect ${moves}; terminate the other ports.`);
    for (const chain of pluggedChains) levels.forgetSignal(chain);
    pluggedChains.clear();
    for (const { chain } of plugs) pluggedChains.add(chain);
    session.latestKeying = undefined;
  };
  await askOperator('');
  let wrongChain: string | undefined;
  await retryOrThrow(session, async () => {
    if (wrongChain !== undefined) await askOperator(`No signal arrives from chain ${wrongChain}. `);
    wrongChain = undefined;
    for (const { chain, meter, input } of plugs) {
      if (!(await isCableOnWrongChain(session, chain))) continue;
      wrongChain = chain;
      const finding = `with chain ${chain} sending alone, input ${input} reads no signal`;
      throw new Fault(meter, 'NO_SIGNAL', `${finding}; its cable is not on chain ${chain}. Connect it, and resume`);
    }
  });
}
