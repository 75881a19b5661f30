import { prepareResume, type ResumeOptions } from '../../use-cases/resume.js';
import { type MeasureFlags, measureAndPrint } from '../measure.js';

export default async function resumeCommand(path: string, options: ResumeOptions & MeasureFlags): Promise<number> {
  const run = await measureAndPrint(options, {
    prepare: (defaults) => prepareResume(path, { ...defaults, ...options }),
  });
  return run.exitCode;
}
