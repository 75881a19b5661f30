// Behaviours of real consoles that are not particular to one vendor. Each wraps methods of a simulated console.
import { SimTextConsole } from '../../mocks/radios/text-console.js';

const ZEPHYR_LOG = '[00:00:07.354,095] <wrn> wifi_nrf: Invalid memory address\r\n';
const WRONG_PASSWORD_MS = 3000;

/** Replaces a method with a wrapper, which gets the original as its first argument. */
export function around(sim, method: string, wrapper) {
  const original = sim[method].bind(sim);
  sim[method] = (...args) => wrapper(original, ...args);
}

/** Runs an action each time that a host connects, with the number of connections so far. */
function onConnect(sim, action: (count: number) => void) {
  let count = 0;
  around(sim, 'attach', (attach, wire) => {
    const receive = attach(wire);
    action(++count);
    return receive;
  });
}

/** Returns a log line as this console would print it in the middle of an echo. */
function interruptingLogLine(sim): string {
  if (sim.prompt.includes('uart')) return `\x1b[${8 + sim.line.length}D\x1b[J${ZEPHYR_LOG}${sim.prompt}${sim.line}`;
  if (sim.prompt.includes('phy>')) return `${sim.logLine('temperature 41')}\r\n`;
  if (sim.prompt === '> ') return '{{(rxPacket)}{len:16}{rssi:-71}}\r\n';
  return '[  812.403117] br-lan: port 1(lan1) entered disabled state\r\n';
}

/** Puts getty and login in front of a Linux shell. */
function addLogin(sim, { user, password, echoesPassword = false, asks = 'Password: ' }) {
  const prompts = { user: 'dut login: ', password: Buffer.from(asks).toString('latin1'), shell: sim.prompt };
  let stage: 'user' | 'password' | 'rejecting' | 'shell';
  let typedUser = '';
  const moveTo = (next: typeof stage) => {
    stage = next;
    sim.prompt = prompts[next];
  };
  moveTo('user');
  sim.failedLogins = 0;
  around(sim, 'startConsole', (start) => {
    moveTo('user');
    start();
  });
  around(
    sim,
    'discards',
    (discards, key) => discards(key) || stage === 'rejecting' || (stage !== 'shell' && key === '\x03'),
  );
  around(sim, 'echoText', (echoText, typed) => {
    if (stage !== 'password' || typed === '\r\n') return echoText(typed);
    // The echo comes byte by byte, so that no single read holds the whole password.
    if (echoesPassword) sim.wire.send(typed, true);
    return '';
  });
  around(sim, 'enterLine', (enterLine, line) => {
    if (stage === 'shell') return enterLine(line);
    if (stage === 'user') {
      typedUser = line;
      if (line !== '') moveTo('password');
      return sim.showPrompt();
    }
    if (typedUser === user && line === password) {
      moveTo('shell');
      return sim.showPrompt('Last login: Tue Mar  4 09:12:01 on ttyS0\r\n');
    }
    sim.failedLogins++;
    moveTo('rejecting');
    sim.after(WRONG_PASSWORD_MS, () => {
      moveTo('user');
      sim.showPrompt('Login incorrect\r\n');
    });
  });
}

/** They are applied in this order, so a later one wraps an earlier one. */
const QUIRKS = {
  /** A command that matches one of the patterns gets that status and those lines, and does nothing. */
  replies(sim, replies) {
    sim.commandTable.unshift(
      ...Object.entries(replies).map(([source, outcome]) => [new RegExp(source), () => outcome]),
    );
  },
  /** The kernel's messages do not reach this terminal, as over ssh. */
  quietKernel(sim) {
    around(sim, 'execute', (execute, line) => execute(line).filter((each) => !each.startsWith('[')));
  },
  /** The echo wraps at this width, with the characters in `wrap`. */
  columns(sim, columns, { wrap }) {
    sim.echoText = (typed) => (typed !== '\r\n' && (sim.line.length + 8) % columns === 0 ? typed + wrap : typed);
  },
  /** A line is echoed only when it is complete, as by a terminal server in line mode. */
  echoesByLine(sim) {
    sim.echoText = (typed) => (typed === '\r\n' ? sim.line + typed : '');
  },
  echoOff(sim) {
    sim.echoText = () => '';
  },
  /** A log line comes in the middle of every echo. */
  chatty(sim) {
    const isDue = (typed) => typed !== '\r\n' && sim.line.length === 5;
    around(sim, 'echoText', (echoText, typed) => echoText(typed) + (isDue(typed) ? interruptingLogLine(sim) : ''));
  },
  /** Each command takes this long. A second one within that time hangs the console permanently. */
  busyMs(sim, busyMs) {
    let [isBusy, isHung] = [false, false];
    around(sim, 'discards', (discards, key) => isHung || discards(key));
    around(sim, 'showPrompt', (showPrompt, before) => isBusy || showPrompt(before));
    around(sim, 'enterLine', (enterLine, line) => {
      [isHung, isBusy] = [isBusy, true];
      sim.after(busyMs, () => {
        isBusy = false;
        if (!isHung) enterLine(line);
      });
    });
  },
  /** The first line that matches loses its last byte. */
  dropsByteOf(sim, pattern) {
    let hasDropped = false;
    around(sim, 'receive', (receive, data) => {
      const drops = !hasDropped && pattern.test(data);
      hasDropped ||= drops;
      receive(drops ? data.replace(/.(?=[\r\n]+$)/, '') : data);
    });
  },
  /** Only this many of the bytes that arrive at once are kept. */
  fifoBytes(sim, count) {
    around(sim, 'receive', (receive, data) => receive(data.slice(0, count)));
  },
  /** On a Zephyr shell, a log line and therefore a prompt come before each command has finished. */
  logsEarly(sim) {
    around(sim, 'enterLine', (enterLine, line) => {
      if (line === '') return enterLine(line);
      const reply = sim.execute(line).map((each) => `${each}\r\n`);
      sim.wire.send(ZEPHYR_LOG + sim.prompt);
      sim.after(50, () => sim.showPrompt(`\x1b[8D\x1b[J${reply.join('')}`));
    });
  },
  /** A cursor query follows each prompt after this time, in two pieces. An answer would end up in the next command. */
  cursorQueryMs(sim, delayMs) {
    around(sim, 'showPrompt', (showPrompt, before) => {
      showPrompt(before);
      sim.after(delayMs, () => ['\x1b[', '6n'].map((piece) => sim.wire.send(piece)));
    });
  },
  /** Like OpenWrt, the console waits for Enter, and then loses the first bytes. */
  waitsForEnter(sim) {
    let [isWaiting, bytesToLose] = [true, 0];
    sim.startConsole = () => {
      isWaiting = true;
      sim.print('Please press Enter to activate this console.');
    };
    around(sim, 'discards', (discards, key) => {
      if (discards(key)) return true;
      if (!isWaiting) return bytesToLose-- > 0;
      if (key === '\r' || key === '\n') {
        [isWaiting, bytesToLose] = [false, 3];
        sim.showPrompt('\r\nBusyBox v1.36.1 built-in shell (ash)\r\n');
      }
      return true;
    });
  },
  login: addLogin,
  /** Boot messages follow the first login prompt, and the last of them ends like a shell's prompt. */
  buriesLogin(sim) {
    onConnect(sim, (count) => count === 1 && sim.wire.send(`${sim.prompt}Starting network\r\nrandom: seeding ## # `));
  },
  /** Every opening of the port resets an ESP board. A Linux device happens to be booting at the first opening. */
  bootsAtOpen(sim) {
    onConnect(sim, (count) => (count === 1 || 'bootCount' in sim) && sim.reboot());
  },
};

/** Applies the quirks that are named here to a simulated console, and has it count its `connections`. */
export function addConsoleQuirks(sim, quirks) {
  if (!(sim instanceof SimTextConsole)) return sim;
  for (const [name, add] of Object.entries(QUIRKS)) if (name in quirks) add(sim, quirks[name], quirks);
  onConnect(sim, (connections) => Object.assign(sim, { connections }));
  return sim;
}
