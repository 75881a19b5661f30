import { printable } from '../../common/text.js';
import { alarmLines, styleFor } from '../../live/terminal/style.js';
import type { CheckOptions, CheckResult } from '../../use-cases/check.js';
import { MpeCommand } from '../command.js';
import { EXIT } from '../exit-codes.js';
import { repeatable } from '../option-values.js';
import { printJson, printText, say } from '../output.js';
import { SIM_DEFAULTS } from '../sim-defaults.js';
import { Stop } from '../stop.js';

export function checkCommand(): MpeCommand {
  return new MpeCommand('check')
    .description('test every instrument with RF off, or with --rf test the cables too, and say what to fix')
    .argument('<profile>', 'the device')
    .benchOptions()
    .option('--only <transmitter>', 'check the plan of only this transmitter; repeatable', repeatable)
    .caseOptions()
    .option('--rf', "then transmit on each chain, at no more than the profile's power, to test its path")
    .option('--json', 'print the findings as JSON')
    .examples('check profile.yaml --bench bench.yaml', 'check profile.yaml --bench bench.yaml --rf')
    .action(checkBench);
}

const MARKS = { proved: 'ok  ', failed: 'MEND', 'not-shown': '--  ' };
const TESTS = { level: 'power', step: 'step down', isolation: 'alone', off: 'RF off' };

function describeProofs(proofs: NonNullable<CheckResult['proofs']>): string[] {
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

function describe({ instruments, losses, warnings, simulated, ready, proofs, unfinished }: CheckResult): string[] {
  const lines = instruments.map(({ name, driver, identity, sensors = {}, state, problem }) => {
    const found = [identity?.text, ...Object.entries(sensors).map(([input, model]) => `input ${input}: ${model}`)];
    return `${state === 'ok' ? 'ok  ' : 'MEND'}  ${name} (${driver}): ${problem?.message ?? found.join('; ')}`;
  });
  const rf = proofs
    ? "RF was on, at no more than the profile's power."
    : `RF was not turned on${ready ? '; add --rf to prove the cables and the setting' : ''}.`;
  const closing = `${ready ? 'The bench is ready' : 'The bench is not ready'}${simulated ? ' (SIMULATED)' : ''}. ${rf}`;
  return [
    ...lines,
    ...losses.map(({ text }) => `      ${text}`),
    ...warnings.map(({ message }) => `note  ${message}`),
    ...describeProofs(proofs ?? []),
    ...(unfinished ? [`MEND  ${unfinished}`] : []),
    '',
    closing,
  ].map(printable);
}

async function checkBench(profilePath: string, options: CheckOptions & { json?: boolean }): Promise<void> {
  const { check } = await import('../../use-cases/check.js');
  const { terminalOperator } = await import('../operator.js');
  const stop = new Stop(say);
  const operator = terminalOperator(say);
  const findings = await check(profilePath, { ...SIM_DEFAULTS, ...options, operator, signal: stop.signal });
  if (options.json) await printJson(findings);
  else printText(describe(findings));
  if (findings.alarm) say(alarmLines(findings.alarm, styleFor(process.stderr)));
  const refused = findings.instruments.some(({ state }) => state === 'refused');
  process.exitCode = stop.exitCode ?? (findings.ready ? EXIT.pass : refused ? EXIT.badInput : EXIT.incomplete);
}
