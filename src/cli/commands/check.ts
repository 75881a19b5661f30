import { printable } from '../../common/text.js';
import { alarmLines, terminalStyle } from '../../live/terminal/style.js';
import { type CheckOptions, type CheckResult, checkBench } from '../../use-cases/check.js';
import { benchDefaults } from '../bench-defaults.js';
import { EXIT } from '../exit-codes.js';
import { printJson, printStatus, printText } from '../output.js';
import { StopSignals } from '../stop-signals.js';

const MARKS = { proved: 'ok  ', failed: 'FIX ', 'not-shown': '--  ' };
const TESTS = { level: 'power', step: 'step down', isolation: 'alone', off: 'RF off' };

function describeRfTests(proofs: NonNullable<CheckResult['proofs']>): string[] {
  const width = Math.max(...proofs.map(({ chain }) => chain.length));
  return [...new Set(proofs.map(({ point }) => point))].flatMap((point) => [
    '',
    point,
    ...proofs
      .filter((proof) => proof.point === point)
      .sort((a, b) => a.chain.localeCompare(b.chain))
      .map(
        ({ outcome, chain, test, message }) =>
          `${MARKS[outcome]}  ${chain.padEnd(width)}  ${TESTS[test].padEnd(9)}  ${outcome === 'not-shown' ? 'not shown: ' : ''}${message}`,
      ),
  ]);
}

function describeFindings({
  instruments,
  losses,
  warnings,
  simulated,
  ready,
  proofs,
  unfinished,
}: CheckResult): string[] {
  const lines = instruments.map(({ name, driver, identity, sensors = {}, state, problem }) => {
    const found = [identity?.text, ...Object.entries(sensors).map(([input, model]) => `input ${input}: ${model}`)];
    return `${state === 'ok' ? 'ok  ' : 'FIX '}  ${name} (${driver}): ${problem?.message ?? found.join('; ')}`;
  });
  const rf = proofs
    ? "RF was on, at no more than the profile's power."
    : `RF was not turned on${ready ? '; add --rf to test the cables and the power setting' : ''}.`;
  const closing = `${ready ? 'The bench is ready' : 'The bench is not ready'}${simulated ? ' (SIMULATED)' : ''}. ${rf}`;
  return [
    ...lines,
    ...losses.map(({ text }) => `      ${text}`),
    ...warnings.map(({ message }) => `note  ${message}`),
    ...describeRfTests(proofs ?? []),
    ...(unfinished ? [`FIX   ${unfinished}`] : []),
    '',
    closing,
  ].map(printable);
}

export default async function checkCommand(
  profilePath: string,
  options: CheckOptions & { json?: boolean },
): Promise<number> {
  const stop = new StopSignals(printStatus);
  const findings = await checkBench(profilePath, { ...benchDefaults(printStatus), ...options, signal: stop.signal });
  await (options.json ? printJson(findings) : printText(describeFindings(findings)));
  if (findings.alarm) printStatus(alarmLines(findings.alarm, terminalStyle(process.stderr)));
  const refused = findings.instruments.some(({ state }) => state === 'refused');
  return stop.exitCode ?? (findings.ready ? EXIT.pass : refused ? EXIT.badInput : EXIT.incomplete);
}
