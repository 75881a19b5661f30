/** Firmware's commands, each with what it does. A handler gets the groups of its pattern. */
export type CommandTable<Reply> = [pattern: RegExp, handler: (...groups: string[]) => Reply][];

/** Runs the first command whose pattern matches. Returns undefined for an unknown command. */
export function runTableCommand<Reply>(table: CommandTable<Reply>, line: string): Reply | undefined {
  for (const [pattern, handler] of table) {
    const match = pattern.exec(line);
    if (match) return handler(...match.slice(1));
  }
  return undefined;
}
