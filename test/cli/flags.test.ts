import { expect, it } from 'vitest';
import { buildProgram } from '../../src/cli/program.js';

const flags = buildProgram().commands.flatMap((command) =>
  command.options.filter((option) => option.required || option.optional).map((option) => [command.name(), option.long]),
);

it.each(flags)('%s %s keeps both of two values, or refuses them', (name, flag) => {
  const command = buildProgram().commands.find((each) => each.name() === name);
  const option = command.options.find((each) => each.long === flag);
  const samples = [option.argChoices ?? [], ['1', '2'], ['a=1', 'b=2'], ['2030-01-01', '2030-01-02']].filter(
    (each) => each.length,
  );
  const accepts = (value) => {
    try {
      return option.parseArg?.(value) !== null;
    } catch {
      return false;
    }
  };
  const [first, second = first] = samples.find(([value]) => accepts(value));
  const twice = () => command.parseOptions([flag, first, flag, second]);
  if (option.description.endsWith('repeatable')) {
    twice();
    expect(Object.keys(command.getOptionValue(option.attributeName()))).toHaveLength(2);
  } else expect(twice).toThrow(expect.objectContaining({ code: 'USAGE' }));
});
