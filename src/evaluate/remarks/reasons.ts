import { groupBy, presentItems } from '../../common/lists.js';
import { plural } from '../../common/text.js';
import { describePoint } from '../../profile/plan.js';
import type { Assessment } from '../antenna-set-evaluation.js';
import { exposureChecks, isWithinLimit } from '../checks.js';
import { RemarkList } from './remark-list.js';

function reasonsForSet({ set, exposure, doubts }: Assessment): string[] {
  const { failures, failuresWithDoubts } = set.tally;
  const checks = exposure.flatMap((each) =>
    exposureChecks(each).map((check) => ({ ...check, reason: `${each.rules}, ${check.name}: ${check.reason}` })),
  );
  const powerFailures = [...failures].map(([{ ref, isComplete }, failure]) => ({
    code: 'FAILED',
    message: `${describePoint(ref)}: ${failure}${isComplete ? '' : ', with chains still unread'}`,
  }));
  // One doubt often affects many checks, so they get one sentence together.
  const [inDoubt, ...moreInDoubt] = [
    ...checks.filter((check) => check.in_doubt).map(({ reason }) => reason),
    ...[...failuresWithDoubts].map(([{ ref }, failure]) => `${describePoint(ref)}: with the doubts added, ${failure}`),
  ];
  const more =
    moreInDoubt.length > 0 ? ` (the doubts also prevent a pass in ${plural(moreInDoubt.length, 'more check')})` : '';
  const missingCount = set.missing().length;
  return presentItems([
    ...new RemarkList(powerFailures).all().map(({ message }) => message),
    ...checks.filter((check) => !isWithinLimit(check)).map(({ reason }) => reason),
    inDoubt ? inDoubt + more : doubts.some((doubt) => doubt.bars_pass) && 'a doubt has no upper bound',
    missingCount > 0 && `${plural(missingCount, 'point')} missing`,
  ]);
}

/** Lists why the verdict is not `pass`: first for the antenna set that is shown, then what is new for the others. */
export function reasonsForAllSets(shown: Assessment, all: readonly Assessment[]): string[] {
  const reasons = reasonsForSet(shown);
  const others = all
    .filter((each) => each !== shown && each.verdict !== 'pass')
    .flatMap((each) => reasonsForSet(each).map((reason) => ({ reason, antenna: each.set.antenna })))
    .filter(({ reason }) => !reasons.includes(reason));
  const otherReasons = [...groupBy(others, ({ reason }) => reason)].map(
    ([reason, sets]) => `with the antenna set ${sets.map(({ antenna }) => antenna).join(' or ')}: ${reason}`,
  );
  return [...reasons, ...otherReasons];
}
