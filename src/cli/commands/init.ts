import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { MpeError } from '../../common/errors.js';
import { unwritableError, writeAtomically } from '../../common/files.js';
import { EXIT } from '../exit-codes.js';
import { commandLine } from '../output.js';

function copyFromPackage(from: string, to: string): void {
  try {
    mkdirSync(dirname(to), { recursive: true });
  } catch (error) {
    throw unwritableError(dirname(to), error);
  }
  writeAtomically(to, readFileSync(new URL(from, import.meta.url)));
}

/** Copies the templates, and returns their paths. Each schema is copied too, so that an editor always finds it. */
function writeStarters(folder: string, kinds: readonly string[], others: readonly string[] = []): string[] {
  const paths = [...kinds.map((kind) => `${kind}.yaml`), ...others].map((name) => join(folder, name));
  const taken = paths.find((path) => existsSync(path));
  if (taken) throw new MpeError('USAGE', `${taken}: exists already, and is never overwritten; name another folder`);
  // The schemas come first: if one cannot be written, no starter file is left to block a second try.
  for (const kind of kinds)
    copyFromPackage(`../../../../schemas/${kind}.schema.json`, join(folder, 'schemas', `${kind}.schema.json`));
  for (const kind of kinds) copyFromPackage(`../templates/${kind}.yaml`, join(folder, `${kind}.yaml`));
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
Test its cables, losses and chains with RF on, before the first sweep:
  ${commandLine('check', profile, '--bench', bench, '--rf')}
Write a lab file and a Word template for your exhibits:
  ${commandLine('init', folder, '--lab')}
`);
}

export default async function initCommand(folder: string, options: { lab?: boolean }): Promise<number> {
  await (options.lab ? initLab(folder) : initDevice(folder));
  return EXIT.pass;
}
