// Behaviours of real firmware, from public bug reports. Each wraps any simulated instrument.
import { lineReceiver, type SimInstrument } from '../../mocks/instrument.js';

function wrap<T extends SimInstrument>(sim: T, around): T {
  const connect = sim.connect.bind(sim);
  sim.connect = (peer) => around(connect, peer);
  return sim;
}

/** Opening the port restarts the board, which then ignores commands for a while, and prints a boot message. Returns a count of openings. */
export function restartsOnOpen(sim: SimInstrument, deafMs: number, bootMessage = '') {
  const openings = { count: 0 };
  wrap(sim, (connect, peer) => {
    openings.count++;
    const connection = connect(peer);
    let isAwake = false;
    const booting = setTimeout(() => {
      isAwake = true;
      if (bootMessage) peer.send(bootMessage);
    }, deafMs);
    return {
      receive: (data) => isAwake && connection.receive(data),
      close() {
        clearTimeout(booting);
        connection.close();
      },
    };
  });
  return openings;
}

/** A Telnet port, which greets, and prints its prompt with no line end after each command. */
export function telnetPort(sim: SimInstrument, { greeting = 'Welcome\r\n', prompt = 'SCPI> ', echo = false } = {}) {
  return wrap(sim, (connect, peer) => {
    const showPrompt = () => peer.send(prompt);
    const connection = connect({
      ...peer,
      send(data) {
        peer.send(data);
        if (data.endsWith('\n')) showPrompt();
      },
    });
    peer.send(greeting);
    showPrompt();
    const receive = lineReceiver((line) => {
      if (echo) peer.send(`${line}\r\n`);
      connection.receive(`${line}\n`);
      if (!line.includes('?')) showPrompt();
    });
    return { ...connection, receive };
  });
}

/** Takes one line each time that bytes arrive. The rest waits for the next arrival, or is dropped. */
export function oneLinePerArrival(sim: SimInstrument, rest: 'waits' | 'dropped' = 'waits', wakeMs = 5) {
  return wrap(sim, (connect, peer) => {
    const connection = connect(peer);
    let buffer = '';
    let waking: NodeJS.Timeout | undefined;
    const takeLine = () => {
      waking = undefined;
      const end = buffer.indexOf('\n') + 1;
      if (end === 0) return;
      connection.receive(buffer.slice(0, end));
      buffer = rest === 'waits' ? buffer.slice(end) : '';
    };
    const receive = (data) => {
      buffer += data;
      // What is sent before it wakes arrives together.
      if (!waking) waking = setTimeout(takeLine, wakeMs);
    };
    return { ...connection, receive };
  });
}

/** Firmware built on scpi-parser's example prints each error at once, and a line when the queue becomes empty. */
export function printsErrors(sim) {
  let send = (_: string) => {};
  const queue = sim.queue.bind(sim);
  sim.queue = (error) => {
    send(`**ERROR: ${error.code}, "${error.text}"\r\n`);
    queue(error);
  };
  return wrap(sim, (connect, peer) => {
    send = peer.send;
    const connection = connect({
      ...peer,
      // The notice is printed when the entry is taken, which is after the earlier answers of the same line.
      send: (data) =>
        peer.send(sim.errors.length > 0 ? data : data.replace(/;?-\d+,"[^"]*"\r?\n$/, '**ERROR: 0, "No error"\r\n$&')),
    });
    const receive = (data) => {
      if (data.includes('*RST')) peer.send('**Reset\r\n');
      connection.receive(data);
    };
    return { ...connection, receive };
  });
}

/** Answers each command that is no query with this line. */
export function acknowledges(sim: SimInstrument, answer: string) {
  return wrap(sim, (connect, peer) => {
    const connection = connect(peer);
    const receive = lineReceiver((line) => {
      connection.receive(`${line}\n`);
      if (!line.includes('?')) peer.send(`${answer}\n`);
    });
    return { ...connection, receive };
  });
}
