// A test runner for Stryker. Its Vitest runner loads every module again for each mutant, which takes far longer than
// our tests do.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const KEPT_KILLERS = 4;
/** More than any part has. Stryker numbers its mutants from 0. */
const MOST_MUTANTS = 20_000;

const isSampled = (id, share) => createHash('sha256').update(`mutant ${id}`).digest().readUInt16BE() < share * 0x10000;

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`.replaceAll('\\', '/'));
const compiled = (path) => pathToFileURL(resolve(path.replace(/\.ts$/, '.js'))).href;

// The mutated sources read the active mutant here, and count what each test reaches.
globalThis.__stryker__ ??= {};

class Runner {
  stryker = globalThis.__stryker__;
  /** The tests that killed mutants of each file, the latest first: neighbours tend to die by the same test. */
  killers = new Map();

  constructor({ inProcess }) {
    this.options = inProcess;
  }

  capabilities() {
    return { reloadEnvironment: false };
  }

  async init() {
    this.vitest = await import(compiled('test/mutation/vitest-in-process.mjs'));
    const { tests, load } = this.vitest;
    const { testFiles, slowTests } = this.options;
    const isIn = (patterns, text) => patterns.some((pattern) => new RegExp(pattern).test(text));
    await load(compiled('test/support/seed.ts'));
    this.tests = new Map();
    for (const file of filesIn('test').filter((name) => name.endsWith('.test.ts') && isIn(testFiles, name))) {
      await load(compiled(file));
      for (const [index, test] of tests.splice(0).entries())
        if (!isIn(slowTests, test.name)) this.tests.set(`${file}#${index}`, { ...test, file });
    }
  }

  async dryRun() {
    const tests = [];
    for (const [id, test] of this.tests) {
      this.stryker.currentTestId = id;
      const startMs = this.vitest.usedMs();
      const failureMessage = await this.vitest.failureOf(test, 20_000);
      const timeSpentMs = this.vitest.usedMs() - startMs;
      const status = failureMessage ? 1 : 0;
      tests.push({ id, name: test.name, fileName: resolve(test.file), status, failureMessage, timeSpentMs });
    }
    this.stryker.currentTestId = undefined;
    // A mutant that no test reaches counts as a survivor, so those outside the sample are made to seem reached.
    const [reached] = Object.values(this.stryker.mutantCoverage.perTest);
    // Those that run as a module loads stay as they are, and Stryker ignores them.
    for (let id = 0; id < MOST_MUTANTS; id++)
      if (!isSampled(id, this.options.share) && !this.stryker.mutantCoverage.static[id]) reached[id] = 1;
    writeFileSync('times.json', JSON.stringify(Object.fromEntries(tests.map((test) => [test.id, test.timeSpentMs]))));
    return { status: 'complete', tests, mutantCoverage: this.stryker.mutantCoverage };
  }

  async mutantRun({ activeMutant, testFilter = [...this.tests.keys()], hitLimit }) {
    // Stryker leaves errors out of the score.
    if (!isSampled(activeMutant.id, this.options.share)) return { status: 'error', errorMessage: 'not in the sample' };
    this.timesMs ??= JSON.parse(readFileSync('times.json', 'utf8'));
    const killers = this.killers.get(activeMutant.fileName) ?? [];
    const quickestFirst = testFilter.toSorted((a, b) => this.timesMs[a] - this.timesMs[b]);
    const endMs = this.vitest.usedMs() + this.options.mostMsPerMutant;
    let nrOfTests = 0;
    for (const id of new Set([...killers.filter((killer) => testFilter.includes(killer)), ...quickestFirst])) {
      if (this.vitest.usedMs() > endMs) break;
      nrOfTests++;
      const run = () => this.vitest.failureOf(this.tests.get(id), 500 + 4 * this.timesMs[id]);
      Object.assign(this.stryker, { activeMutant: activeMutant.id, hitLimit, hitCount: 0 });
      const failureMessage = await run();
      Object.assign(this.stryker, { activeMutant: undefined, hitLimit: undefined, hitCount: undefined });
      if (!failureMessage) continue;
      // What an earlier mutant left behind must not count as a kill. Stryker tries again in a new process.
      if (await run()) process.exit(1);
      this.killers.set(activeMutant.fileName, [...new Set([id, ...killers])].slice(0, KEPT_KILLERS));
      return { status: 'killed', killedBy: [id], failureMessage, nrOfTests };
    }
    return { status: 'survived', nrOfTests };
  }
}

const factory = Object.assign((options) => new Runner(options), { inject: ['options'] });
export const strykerPlugins = [{ kind: 'TestRunner', name: 'in-process', factory }];
export const strykerValidationSchema = { properties: { inProcess: { type: 'object' } } };
