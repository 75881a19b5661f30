import { MpeError } from '../../src/common/errors.js';
import { quote } from '../../src/common/text.js';
import type { Identity } from '../../src/events/events.js';
import { checkModel } from '../check-model.js';
import { type DriverContext, defineDriver } from '../driver.js';
import { checkTelnetPassword, MiniCircuitsSession, TELNET_KEYS, type TelnetConfig } from '../scpi/mini-circuits.js';
import { unlessRefused } from '../scpi/plain-session.js';
import { RELAY_KEYS, type RelayConfig, RelaySwitch } from './relay-switch.js';

const FAMILY = {
  usbIds: ['20ce'],
  noUsb: 'use its Ethernet port, as tcp://HOST:23',
  models: /^(RC-\dSP[D46]T|ZTM|RCM)/,
  expected: 'an RC box of SPDT, SP4T or SP6T switches or a ZTM rack',
};
const LETTERS = 'ABCDEFGH';
const DIGIT = /^\d$/;
const NIBBLE_BITS = 4;

/** One switch of the box, and the port that is to be connected to its common port. */
interface Position {
  /** This is a letter or, in a rack, the type and number of a module, as in SP4T:2 or SPDT:1A. */
  name: string;
  port: number;
}

function parsePositions(route: string): Position[] {
  const positions = route.split(',').map((part) => {
    const [, letter = 'A', module, port] =
      /^(?:([A-H]):?|(SP[D468]T:\d{1,2}[AB]?):)?([1-8])$/.exec(part.trim().toUpperCase()) ?? [];
    if (port) return { name: module ?? letter, port: Number(port) };
    const advice = 'write a port, as 2; a switch and its port, as B2; or several, as "A1,B2"';
    throw new MpeError('PLAN_REFUSED', `route ${quote(route)} is not a switch position; ${advice}`);
  });
  if (new Set(positions.map(({ name }) => name)).size === positions.length) return positions;
  throw new MpeError('PLAN_REFUSED', `route ${quote(route)} names one switch twice`);
}

/** The number of ports, from the third character of SPDT or SP4T. */
function portCount(throws: string = '0'): number {
  return throws === 'D' ? 2 : Number(throws);
}

function isInRack({ name }: Position): boolean {
  return name.length > 1;
}

class MiniCircuitsSwitch extends RelaySwitch {
  private readonly session: MiniCircuitsSession;
  /** The ports of each switch in a box. It is 0 in a rack, where the route gives the type. */
  private ports = 0;
  /** SPDT boxes, and SP4T boxes before firmware C8, show their state only as one number. */
  private hasPackedState = false;

  constructor(private readonly context: DriverContext<RelayConfig & TelnetConfig>) {
    super(context.config);
    this.session = new MiniCircuitsSession(context, '');
  }

  async open(): Promise<Identity> {
    const identity = await this.session.identify();
    const model = checkModel(this.context.link, identity, FAMILY);
    const [, count = 0, throws] = /^RC-(\d)SP(.)T/.exec(model) ?? [];
    this.ports = portCount(throws);
    for (const route of this.context.routes) this.checkRouteExists(route, model, LETTERS.slice(0, Number(count)));
    this.hasPackedState = this.ports === 2 || (this.ports === 4 && !(await this.hasStateCommand(identity)));
    return identity;
  }

  check(route: string): void {
    parsePositions(route);
  }

  protected async move(route: string): Promise<void> {
    for (const position of parsePositions(route)) await this.session.set(await this.commandFor(position));
  }

  protected async findMismatch(route: string): Promise<string | undefined> {
    for (const position of parsePositions(route)) {
      const port = await this.readPort(position);
      if (port !== position.port) return `switch ${position.name} is ${port > 0 ? `at port ${port}` : 'at no port'}`;
    }
    return undefined;
  }

  private async hasStateCommand({ firmware = '' }: Identity): Promise<boolean> {
    if (/^([AB]\d|C[0-7])\b/.test(firmware)) return false;
    return (await unlessRefused(this.session.query('SP4TA:STATE?', DIGIT))) !== undefined;
  }

  private checkRouteExists(route: string, model: string, letters: string): void {
    const fits = (position: Position): boolean =>
      isInRack(position)
        ? letters === '' && position.port <= portCount(position.name[2])
        : letters.includes(position.name) && position.port <= this.ports;
    if (parsePositions(route).every(fits)) return;
    const has = letters
      ? `ports 1 to ${this.ports} on ${[...letters].join(', ')}`
      : 'modules, written as SP4T:2:3 or SPDT:1A:2';
    throw new MpeError('PLAN_REFUSED', `the ${model} has no route ${route}, only ${has}; correct the bench file`);
  }

  private async commandFor(position: Position): Promise<string> {
    if (!this.hasPackedState) return `${this.stateCommand(position)}:${position.port}`;
    if (this.ports === 2) return `SET${position.name}=${position.port - 1}`;
    const shift = NIBBLE_BITS * LETTERS.indexOf(position.name);
    return `SETP=${((await this.readPackedState()) & ~(0xf << shift)) | (1 << (shift + position.port - 1))}`;
  }

  /** Port 0 means that none is connected. */
  private async readPort(position: Position): Promise<number> {
    if (!this.hasPackedState) return Number(await this.session.query(`${this.stateCommand(position)}?`, DIGIT));
    const [state, index] = [await this.readPackedState(), LETTERS.indexOf(position.name)];
    if (this.ports === 2) return 1 + ((state >> index) & 1);
    return 1 + [1, 2, 4, 8].indexOf((state >> (NIBBLE_BITS * index)) & 0xf);
  }

  private stateCommand(position: Position): string {
    return isInRack(position) ? `:${position.name}:STATE` : `SP${this.ports}T${position.name}:STATE`;
  }

  private async readPackedState(): Promise<number> {
    return Number(await this.session.query('SWPORT?', /^\d{1,3}$/));
  }
}

export default defineDriver({
  role: 'switch',
  hardware: FAMILY,
  link: { timeoutMs: 3000 },
  keys: { ...RELAY_KEYS, ...TELNET_KEYS },
  complete: checkTelnetPassword,
  create: (context) => new MiniCircuitsSwitch(context),
});
