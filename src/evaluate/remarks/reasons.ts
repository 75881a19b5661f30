import { plural } from '../../common/text.js';
import { describePoint } from '../../profile/plan.js';
import { checksOf, isWithin } from '../checks.js';
import { type Findings, RemarkList } from './remark-list.js';

/** One sentence for all the checks that pass only as read, since one doubt often touches many of them. */
function reasonInDoubt({ tally, exposure, doubts }: Findings): string[] {
  const [first, ...more] = [
    ...exposure.flatMap((each) =>
      checksOf(each).flatMap((check) => (check.in_doubt ? `${each.rules}, ${check.name}: ${check.reason}` : [])),
    ),
    ...[...tally.inDoubt].map(([{ ref }, failure]) => `${describePoint(ref)}: with the doubts added, ${failure}`),
  ];
  if (first === undefined) return doubts.some((doubt) => doubt.bars_pass) ? ['a doubt has no upper bound'] : [];
  return [more.length > 0 ? `${first} (the doubts bar ${plural(more.length, 'more check')} too)` : first];
}

/** Why the verdict is not `pass`. */
export function reasonsOf(findings: Findings): string[] {
  const { tally, exposure, missing } = findings;
  const failures = [...tally.failed].map(([{ ref, whole }, failure]) => ({
    code: 'FAILED',
    message: `${describePoint(ref)}: ${failure}${whole ? '' : ', with chains still unread'}`,
  }));
  return [
    ...RemarkList.of(failures).map(({ message }) => message),
    ...exposure.flatMap((each) =>
      checksOf(each).flatMap((check) => (isWithin(check) ? [] : `${each.rules}, ${check.name}: ${check.reason}`)),
    ),
    ...reasonInDoubt(findings),
    ...(missing.length > 0 ? [`${plural(missing.length, 'point')} missing`] : []),
  ];
}
