import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const shared = { setupFiles: ['test/support/seed.ts'], testTimeout: 60_000, hookTimeout: 60_000 };

const coreFiles = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .map((path) => `test/${path.replaceAll('\\', '/')}`)
  .filter((path) => path.endsWith('.test.ts') && !path.startsWith('test/peers/'));
// Loading the source anew for each file would take a third of the time, so only a file that replaces a module gets that.
const mocking = coreFiles.filter((path) => /\bvi\.(mock|doMock)\(/.test(readFileSync(path, 'utf8')));

export default defineConfig({
  test: {
    // Many tests wait for a process or a port, so even two cores carry three files.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    globalSetup: ['test/support/scratch-root.ts'],
    projects: [
      { test: { ...shared, name: 'core', isolate: false, include: coreFiles, exclude: mocking } },
      { test: { ...shared, name: 'core-mocking', include: mocking } },
      { test: { ...shared, name: 'peers', include: ['test/peers/**/*.test.ts'], testTimeout: 180_000 } },
    ],
  },
});
