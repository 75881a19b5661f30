import { part } from './config.mjs';

export default part('sweep', {
  mutate: [
    'src/sweep/*.ts',
    // A mutant of the hooks could leave a real program running.
    '!src/sweep/{estimate,hooks}.ts',
    'src/events/{history,path-history}.ts',
    'src/recording/{under-profile,format-1}.ts',
  ],
  testFiles: ['^test/guards/sweep', '^test/sweep/(?!guardian|hooks|never|fault-mixes)', '^test/recording/format-1'],
  slowTests: ['leaves the run whole', 'at any (event|moment)'],
});
