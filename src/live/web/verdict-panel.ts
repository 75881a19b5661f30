import { firstLinesAndCount, presentItems } from '../../common/lists.js';
import { plural } from '../../common/text.js';
import type { Standing } from '../../evaluate/result.js';
import { describeReadings } from '../../present/monitor.js';
import { describeLot, describeRunFacts } from '../../present/run-facts.js';
import { presentTuning } from '../../present/tuning.js';
import { describeRf, formatLocalTime, type Headline, RF_WORDS, type StatusTone, statusHeadline } from '../headline.js';
import { type RunState, runStatus } from '../status.js';
import type { Status } from '../status-schema.js';
import { MAX_LINES } from './panels.js';
import { barFill, element, type Frame, type PageElement, type PageNode, type Parts } from './protocol.js';

/** A verdict with more characters than this is set in smaller type. */
const MAX_LARGE_LENGTH = 11;

const RF_TONES: Record<Status['rf'], StatusTone> = {
  on: 'warn',
  off: 'lost',
  unknown: 'warn',
  listening: 'warn',
  unconfirmed: 'fail',
};

export function headlineWords({ words }: Pick<Headline, 'words'>): PageElement {
  return element('p', { class: words.length > MAX_LARGE_LENGTH ? 'words long' : 'words' }, words);
}

export function headlineLabels({ labels }: Headline): PageElement[] {
  return labels.map((label) => element('span', { class: 'label' }, label));
}

function rfBadge(words: string, tone: StatusTone): PageElement {
  return element('span', { 'data-tone': tone }, words);
}

function describeScope({ tuning, verdict, monitor }: Status): string {
  if (tuning && verdict === 'pass') return 'The figures are at the new settings. Verify them with a run.';
  if (tuning) return "The figures are at the profile's own settings, before any tuning.";
  const notMeasured = firstLinesAndCount(monitor?.not_measured ?? [], MAX_LINES);
  return notMeasured.length > 0 ? `Not measured: ${notMeasured.join('; ')}` : '';
}

function rfAlarm({ evaluation, replay }: RunState): PageNode[] {
  const causes = (evaluation?.benchFailures() ?? []).map((cause) => element('p', {}, cause));
  return [`${replay ? 'Recorded: ' : ''}RF off was not confirmed. Cut the radio's power.`, ...causes];
}

export function describeRunEnd(run: RunState, endTime: Date): string {
  const { phase, monitor } = runStatus(run);
  const time = formatLocalTime(endTime);
  if (phase === 'aborted') return `Ended ${time}; the terminal gives the reason`;
  const subject = run.conclusion?.tuned ? presentTuning(run.conclusion.tuned).summary : monitor?.point;
  return presentItems([subject, `Final result, ${time}`]).join(' · ');
}

/** The page's header and the large panel under it, which can be read from across the room. */
export function verdictFrame(run: RunState, soFar: Standing | undefined, activity: string): Frame {
  const status = runStatus(run, soFar);
  const monitor = soFar?.monitor;
  const { rf, done, given_up: givenUp, total, antenna, lot } = status;
  const headline = statusHeadline(status);
  const device = status.device ?? 'mpe-bench';
  const verdictParts = (words: string): Parts => ({
    'window-title': [[words, ...headline.labels, device].join(' · ')],
    verdict: [headlineWords({ words })],
  });
  const rfWords = `${describeRf(status)}${run.replay ? ' (recorded)' : ''}`;
  const pointCount = `${done} of ${plural(total, 'point')}${givenUp > 0 ? `, ${givenUp} given up` : ''}`;
  return {
    tone: headline.tone,
    final: run.conclusion !== undefined,
    parts: {
      ...verdictParts(headline.words),
      title: [device],
      subtitle: [presentItems([...describeRunFacts(status), antenna !== null && `antenna set ${antenna}`]).join(' · ')],
      labels: headlineLabels(headline),
      rf: [rfBadge(rfWords, status.rf_only_reported ? 'warn' : RF_TONES[rf])],
      alarm: rf === 'unconfirmed' ? rfAlarm(run) : [],
      'progress-bar': monitor || total === 0 ? [] : [barFill(done / total), barFill(givenUp / total, 'given-up')],
      progress: [monitor ? describeReadings(monitor) : pointCount],
      activity: [activity],
      scope: [describeScope(status)],
      lot: [lot ? describeLot(lot) : ''],
      stations: [],
    },
    partsIfLost: {
      ...verdictParts('CONNECTION LOST'),
      ...(rf !== 'unconfirmed' && { rf: [rfBadge(RF_WORDS.unknown, 'warn')] }),
      figures: [],
      activity: [headline.tone === 'fail' ? `Last seen: ${headline.words}` : ''],
    },
  };
}
