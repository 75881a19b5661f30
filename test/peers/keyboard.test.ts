import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { holdReadings } from '../live/web-support.js';
import { serve } from '../support/bench.js';
import { MAIN, start, until } from '../support/cli.js';
import { REFERENCE_PROFILE, scratch } from '../support/files.js';
import { referenceRig } from '../support/reference.js';

/** Runs a sweep from a shell script in a terminal that Python lends it, and compares the terminal's modes afterwards. */
async function inTerminal({ change = (_rig) => {}, around = (command) => command } = {}) {
  const rig = referenceRig();
  const allow = holdReadings(rig);
  change(rig);
  const out = scratch()('run.jsonl');
  const command = `"${process.execPath}" "${MAIN}" run "${REFERENCE_PROFILE}" --bench "${await serve(rig)}" --out "${out}"`;
  const script = `trap 'echo script interrupted' INT; before=$(stty -g); ${around(command)}; echo "exit $?"; [ "$before" = "$(stty -g)" ] && echo restored`;
  const run = start('python3', ['-c', 'import pty, sys; pty.spawn(sys.argv[1:])', 'bash', '-c', script], {
    env: { ...process.env, TERM: 'xterm', NO_COLOR: '1' },
  });
  return {
    out,
    allow,
    radio: rig.transmitters[0],
    type: (keys) => run.child.stdin.write(keys),
    shows: (text) => until(() => run.output.stdout.includes(text), text),
    ended: async () => (await run.done).stdout,
  };
}

describe('the keyboard, during a sweep', () => {
  it('pauses with RF off, and continues', async () => {
    const { radio, allow, type, shows, ended, out } = await inTerminal();
    await shows('RF ON');
    type('p');
    await shows('Pausing');
    allow();
    await shows('paused');
    const { keyings } = radio;
    await new Promise((resolve) => setTimeout(resolve, 600));
    expect([radio.on, radio.keyings]).toEqual([false, keyings]);
    type(' ');
    expect(await ended()).toMatch(/exit 0\s+restored/);
    expect([radio.keyings, readFileSync(out, 'utf8').includes('paused')]).toEqual([12, true]);
  });

  it.each([
    ['Ctrl-C', '\x03', /script interrupted\s+exit 130\s+restored/],
    ['Ctrl-Z', '\x1a', /exit (148|146)\s+restored/],
    ['Ctrl-Z in a pause', 'p\x1a', /exit (148|146)\s+restored/],
  ])('stops at %s', async (_, keys, ending) => {
    const { radio, allow, type, shows, ended } = await inTerminal();
    await shows('RF ON');
    if (keys.length > 1) {
      type('p');
      await shows('Pausing');
      allow();
      await shows('paused');
    }
    type(keys.at(-1));
    await shows('stopping');
    allow();
    expect(await ended()).toMatch(ending);
    expect([radio.on, radio.keyings < 9]).toEqual([false, true]);
  });

  it("answers the operator's prompts", async () => {
    const { allow, type, shows, ended } = await inTerminal({
      change: (rig) => Object.assign(rig.bench.chains.B, { input: 1 }),
    });
    allow();
    await shows('Connect chain A');
    type('\r');
    await shows('Connect chain B');
    type('\x03');
    expect(await ended()).toMatch(/exit 130\s+restored/);
  });

  it('is left alone by a job in the background', async () => {
    const { allow, ended } = await inTerminal({ around: (command) => `set -m; ${command} & wait $!` });
    allow();
    const output = await ended();
    expect(output).toMatch(/exit 0\s+restored/);
    expect(output).not.toContain('p pauses');
  });
});
