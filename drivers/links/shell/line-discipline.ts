const CTRL_C = '\x03';

/**
 * Emulates a tty for a shell that has none. The returned function echoes typed text, passes on complete lines only, and
 * lets Ctrl-C drop a half-typed line. It cannot interrupt a command that is running.
 */
export function lineDiscipline(
  echo: (text: string) => void,
  sendLine: (line: string) => void,
): (typed: string) => void {
  let line = '';
  return (typed) => {
    for (const character of typed.replaceAll('\r\n', '\n')) {
      if (character === CTRL_C) line = '';
      if ([CTRL_C, '\r', '\n'].includes(character)) {
        echo(character === CTRL_C ? '^C\r\n' : '\r\n');
        sendLine(`${line}\n`);
        line = '';
      } else {
        echo(character);
        line += character;
      }
    }
  };
}
