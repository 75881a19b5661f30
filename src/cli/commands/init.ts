import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { MpeError } from '../../common/errors.js';
import { unwritable, writeAtomically } from '../../common/files.js';
import { MpeCommand } from '../command.js';
import { EXIT } from '../exit-codes.js';
import { commandLine } from '../output.js';

export function initCommand(): MpeCommand {
  return new MpeCommand('init')
    .description('write a commented profile and bench file to start from')
    .argument('[folder]', 'where to write them', '.')
    .option('--lab', 'write a lab file and a Word template for exhibits instead')
    .examples('init', 'init my-product', 'init --lab')
    .action(init);
}

function copy(from: string, to: string): void {
  try {
    mkdirSync(dirname(to), { recursive: true });
  } catch (error) {
    throw unwritable(dirname(to), error);
  }
  writeAtomically(to, readFileSync(new URL(from, import.meta.url)));
}

/** Returns the paths of the files. Their schemas go beside them, where an editor finds them however the package was installed. */
function writeStarters(folder: string, kinds: readonly string[], others: readonly string[] = []): string[] {
  const paths = [...kinds.map((kind) => `${kind}.yaml`), ...others].map((name) => join(folder, name));
  const taken = paths.find((path) => existsSync(path));
  if (taken) throw new MpeError('USAGE', `${taken}: exists already, and is never overwritten; name another folder`);
  // The schemas come first: if one cannot be written, no starter file is left to block a second try.
  for (const kind of kinds)
    copy(`../../../../schemas/${kind}.schema.json`, join(folder, 'schemas', `${kind}.schema.json`));
  for (const kind of kinds) copy(`../templates/${kind}.yaml`, join(folder, `${kind}.yaml`));
  return paths;
}

async function initLab(folder: string): Promise<void> {
  const content = await (await import('../../report/template/starter.js')).starterTemplate();
  const [lab = '', template = ''] = writeStarters(folder, ['lab'], ['lab.docx']);
  writeAtomically(template, content);
  process.stdout.write(`Wrote ${lab}, and ${template} to restyle in Word.

Use either or both for an exhibit:
  ${commandLine('report', 'RECORDING', '--lab', lab, '--template', template, '--out', 'exhibit.docx')}
`);
}

function initDevice(folder: string): void {
  const [profile = '', bench = ''] = writeStarters(folder, ['profile', 'bench']);
  process.stdout.write(`Wrote ${profile} and ${bench}, with schemas for your editor.

Try the profile with no hardware:
  ${commandLine('run', profile, '--sim')}
Describe your bench, and try it with RF off:
  ${commandLine('check', profile, '--bench', bench)}
Prove its cables, losses and chains with RF on, before the first sweep:
  ${commandLine('check', profile, '--bench', bench, '--rf')}
Write a lab file and a Word template for your exhibits:
  ${commandLine('init', folder, '--lab')}
`);
}

async function init(folder: string, options: { lab?: boolean }): Promise<void> {
  await (options.lab ? initLab(folder) : initDevice(folder));
  process.exitCode = EXIT.pass;
}
