import { MpeError } from '../../src/common/errors.js';
import { quote } from '../../src/common/text.js';
import type { Identity } from '../../src/events/events.js';
import { checkModel } from '../check-model.js';
import { type DriverContext, defineDriver } from '../driver.js';
import { checkTelnetEntry, MiniCircuitsSession, TELNET_KEYS, type TelnetConfig } from '../scpi/mini-circuits.js';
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

/** One switch of the box, and the port that it is to join to its common one. */
interface Leg {
  /** A letter; in a rack, the kind and number of a module, as in SP4T:2 or SPDT:1A. */
  name: string;
  port: number;
}

function legsOf(route: string): Leg[] {
  const legs = route.split(',').map((part) => {
    const [, letter = 'A', module, port] =
      /^(?:([A-H]):?|(SP[D468]T:\d{1,2}[AB]?):)?([1-8])$/.exec(part.trim().toUpperCase()) ?? [];
    if (port) return { name: module ?? letter, port: Number(port) };
    const advice = 'write a port, as 2; a switch and its port, as B2; or several, as "A1,B2"';
    throw new MpeError('PLAN_REFUSED', `route ${quote(route)} is no position; ${advice}`);
  });
  if (new Set(legs.map(({ name }) => name)).size === legs.length) return legs;
  throw new MpeError('PLAN_REFUSED', `route ${quote(route)} names one switch twice`);
}

/** The number of ports, from the third character of SPDT or SP4T. */
function portsOf(throws: string = '0'): number {
  return throws === 'D' ? 2 : Number(throws);
}

function isInRack({ name }: Leg): boolean {
  return name.length > 1;
}

class MiniCircuitsSwitch extends RelaySwitch {
  private readonly session: MiniCircuitsSession;
  /** The ports of each switch in a box. It is 0 in a rack, where the route gives the type. */
  private ports = 0;
  /** SPDT boxes, and SP4T boxes before firmware C8, show their state only as one number. */
  private packed = false;

  constructor(private readonly context: DriverContext<RelayConfig & TelnetConfig>) {
    super(context.config);
    this.session = new MiniCircuitsSession(context, '');
  }

  async open(): Promise<Identity> {
    const identity = await this.session.identify();
    const model = checkModel(this.context.link, identity, FAMILY);
    const [, count = 0, throws] = /^RC-(\d)SP(.)T/.exec(model) ?? [];
    this.ports = portsOf(throws);
    for (const route of this.context.routes) this.checkFits(route, model, LETTERS.slice(0, Number(count)));
    this.packed = this.ports === 2 || (this.ports === 4 && !(await this.hasStateCommand(identity)));
    return identity;
  }

  check(route: string): void {
    legsOf(route);
  }

  protected async move(route: string): Promise<void> {
    for (const leg of legsOf(route)) await this.session.set(await this.commandFor(leg));
  }

  protected async difference(route: string): Promise<string | undefined> {
    for (const leg of legsOf(route)) {
      const port = await this.portOf(leg);
      if (port !== leg.port) return `switch ${leg.name} is ${port > 0 ? `at port ${port}` : 'at no port'}`;
    }
    return undefined;
  }

  private async hasStateCommand({ firmware = '' }: Identity): Promise<boolean> {
    if (/^([AB]\d|C[0-7])\b/.test(firmware)) return false;
    return (await this.session.optional('SP4TA:STATE?', DIGIT)) !== undefined;
  }

  private checkFits(route: string, model: string, letters: string): void {
    const fits = (leg: Leg): boolean =>
      isInRack(leg)
        ? letters === '' && leg.port <= portsOf(leg.name[2])
        : letters.includes(leg.name) && leg.port <= this.ports;
    if (legsOf(route).every(fits)) return;
    const has = letters
      ? `ports 1 to ${this.ports} on ${[...letters].join(', ')}`
      : 'modules, written as SP4T:2:3 or SPDT:1A:2';
    throw new MpeError('PLAN_REFUSED', `the ${model} has no route ${route}, only ${has}; correct the bench file`);
  }

  private async commandFor(leg: Leg): Promise<string> {
    if (!this.packed) return `${this.header(leg)}:${leg.port}`;
    if (this.ports === 2) return `SET${leg.name}=${leg.port - 1}`;
    const shift = NIBBLE_BITS * LETTERS.indexOf(leg.name);
    return `SETP=${((await this.packedState()) & ~(0xf << shift)) | (1 << (shift + leg.port - 1))}`;
  }

  /** Port 0 means that none is connected. */
  private async portOf(leg: Leg): Promise<number> {
    if (!this.packed) return Number(await this.session.ask(`${this.header(leg)}?`, DIGIT));
    const [state, index] = [await this.packedState(), LETTERS.indexOf(leg.name)];
    if (this.ports === 2) return 1 + ((state >> index) & 1);
    return 1 + [1, 2, 4, 8].indexOf((state >> (NIBBLE_BITS * index)) & 0xf);
  }

  private header(leg: Leg): string {
    return isInRack(leg) ? `:${leg.name}:STATE` : `SP${this.ports}T${leg.name}:STATE`;
  }

  private async packedState(): Promise<number> {
    return Number(await this.session.ask('SWPORT?', /^\d{1,3}$/));
  }
}

export default defineDriver({
  role: 'switch',
  hardware: FAMILY,
  link: { timeoutMs: 3000 },
  keys: { ...RELAY_KEYS, ...TELNET_KEYS },
  complete: checkTelnetEntry,
  create: (context) => new MiniCircuitsSwitch(context),
});
