import { MpeError } from '../common/errors.js';
import type { Update } from '../evaluate/fold.js';

/** Calls `stop` at the first reading that makes a failure final. A monitor's first window can still recover. */
export function stopOnFailure(stop: (reason: MpeError) => void): (update: Update) => void {
  return ({ event, evaluation }) => {
    if (event.type !== 'reading' && event.type !== 'sample') return;
    const { verdict, monitor } = evaluation.standing();
    if (verdict === 'fail' && !monitor?.provisional) stop(new MpeError('INTERRUPTED', 'stopped at the first failure'));
  };
}
