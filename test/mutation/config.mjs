/** Stryker's options for one part of the product. `testFiles` and `slowTests` are patterns of paths and of titles. */
export function part(name, { mutate, testFiles, slowTests }) {
  const share = Number(process.env.MUTANT_SHARE ?? 1);
  return {
    mutate,
    // Words and the fields of messages decide nothing.
    mutator: { excludedMutations: ['StringLiteral'] },
    ignoreStatic: true,
    plugins: ['./test/mutation/runner.mjs'],
    testRunner: 'in-process',
    inProcess: { testFiles, slowTests, share, mostMsPerMutant: Number(process.env.MUTANT_MS ?? 1000) },
    buildCommand: 'node test/mutation/compile.mjs',
    // Stryker would read it with TypeScript's JavaScript API, which TypeScript 7 lacks.
    tsconfigFile: 'none',
    disableTypeChecks: false,
    ignorePatterns: ['dist', 'docs', 'runs'],
    incremental: share === 1,
    incrementalFile: `reports/${name}.json`,
    reporters: ['progress', 'html', 'json', 'clear-text'],
    jsonReporter: { fileName: `reports/${name}-mutants.json` },
    htmlReporter: { fileName: `reports/${name}.html` },
    clearTextReporter: { reportTests: false, reportMutants: false },
  };
}
