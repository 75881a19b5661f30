import { part } from './config.mjs';

export default part('fold', {
  mutate: [
    'src/{evaluate,events,exposure}/**/*.ts',
    '!src/evaluate/{compare,format,provenance,traces,remarks/*}.ts',
    '!src/events/{history,path-history}.ts',
  ],
  testFiles: ['^test/guards/(fold|exposure)', '^test/(evaluate|exposure|profile)/(?!properties|compare)'],
  slowTests: ['however often a live view asks'],
});
