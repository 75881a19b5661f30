// This is the entry point of the guardian process, which turns RF off if the run dies.
import { createInstrument, NO_OPERATOR } from '../create-instrument.js';
import { preloadLink } from '../links/address.js';
import { watchRun } from './watch-run.js';

watchRun(process, async ({ name, config }) => {
  const entry = await createInstrument(name, config, {
    operator: NO_OPERATOR,
    backends: {},
    inputs: [],
    log: () => {},
  });
  if (entry.role !== 'radio' && entry.role !== 'generator') throw new Error(`${name} is not a radio or a generator`);
  if (config.address !== undefined) await preloadLink(config.address);
  return { radio: entry.instrument, link: entry.link };
});
