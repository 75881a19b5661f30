import { MpeError } from '../../src/common/errors.js';
import { quote } from '../../src/common/text.js';
import type { Identity } from '../../src/events/events.js';
import { type DriverContext, defineDriver } from '../driver.js';
import { invalidReply, parseBoolean, parseIdentity, type QueuedError } from '../scpi/replies.js';
import { ScpiSession } from '../scpi/session.js';
import { RELAY_KEYS, type RelayConfig, RelaySwitch } from './relay-switch.js';

const MOST_IN_A_RANGE = 64;

function expand(entry: string): string[] | undefined {
  if (/^\d{1,6}(!\d{1,3}){0,3}$/.test(entry)) return [entry];
  const [, from = '', to = ''] = /^(\d{1,6}):(\d{1,6})$/.exec(entry) ?? [];
  const length = Number(to) - Number(from) + 1;
  if (from === '' || length < 1 || length > MOST_IN_A_RANGE) return undefined;
  return Array.from({ length }, (_, at) => String(Number(from) + at).padStart(from.length, '0'));
}

interface Route {
  closed: string[];
  /** The channels that the route names with a minus. */
  open: string[];
}

/** Only digits pass, so that a route cannot carry a command. */
function parseRoute(text: string): Route {
  const route: Route = { closed: [], open: [] };
  for (const entry of text.replace(/^\(@(.*)\)$/, '$1').split(',')) {
    const isOpen = entry.trim().startsWith('-');
    const channels = expand(entry.trim().slice(Number(isOpen)));
    const advice = 'write it as 101, as "101,213", or as "101,-102" with 102 open';
    if (!channels) throw new MpeError('PLAN_REFUSED', `route ${quote(text)} is no channel list; ${advice}`);
    route[isOpen ? 'open' : 'closed'].push(...channels);
  }
  const both = route.open.find((channel) => route.closed.includes(channel));
  if (both) throw new MpeError('PLAN_REFUSED', `route ${quote(text)} has channel ${both} both closed and open`);
  return route;
}

function channelsOf(text: string): string[] {
  const { closed, open } = parseRoute(text);
  return [...closed, ...open];
}

/** In the multiplexers that we know of, the channels of a bank differ in their last digit only. */
function sameBank(one: string, other: string): boolean {
  return one.slice(0, -1) === other.slice(0, -1);
}

/** How a multiplexer says that it has no ROUT:OPEN. */
function cannotOpen({ code, text }: QueuedError): boolean {
  return [-113, -200, -221, 303].includes(code) || /not (able|supported|allowed)/i.test(text);
}

function listOf(channels: readonly string[]): string {
  return `(@${channels.join(',')})`;
}

class ScpiSwitch extends RelaySwitch {
  private readonly session: ScpiSession;
  /** These open only when another channel of their bank closes. */
  private readonly multiplexed = new Set<string>();

  constructor(private readonly context: DriverContext<RelayConfig>) {
    super(context.config);
    this.session = new ScpiSession(context.link);
  }

  /** No *RST is sent, because in a mainframe it would also open other relays, such as the radio's supply. */
  async open(): Promise<Identity> {
    const identity = parseIdentity(await this.session.open());
    await this.session.clearErrors();
    this.multiplexed.clear();
    for (const route of this.context.routes) {
      if (await this.session.optional(`ROUT:CLOS? ${listOf(channelsOf(route))}`)) continue;
      const advice = 'correct the chain in the bench file, or the address';
      throw new MpeError('PLAN_REFUSED', `${quote(identity.text)} has no route ${route}; ${advice}`);
    }
    return identity;
  }

  check(route: string): void {
    parseRoute(route);
  }

  protected async move(route: string): Promise<void> {
    const { closed } = parseRoute(route);
    // Separate relays stay closed until opened, and would join two chains.
    const others = this.channelsWith(route).filter((each) => !closed.includes(each) && !this.multiplexed.has(each));
    // One channel of a multiplexer gets the whole list refused.
    if (others.length < 2 || !(await this.opens(others)))
      for (const channel of others) if (!(await this.opens([channel]))) this.multiplexed.add(channel);
    await this.session.checked([...(closed.length > 0 ? [`ROUT:CLOS ${listOf(closed)}`] : []), '*OPC?']);
  }

  protected async difference(route: string): Promise<string | undefined> {
    const { closed, open } = parseRoute(route);
    const channels = this.channelsWith(route);
    const [reply = ''] = await this.session.checked([`ROUT:CLOS? ${listOf(channels)}`]);
    const states = reply.split(',').map((state) => parseBoolean(state.trim()));
    if (states.length !== channels.length) throw invalidReply(reply, `the state of ${listOf(channels)}`);
    // A bank that the route does not pass through always has one channel closed.
    const isAside = (channel: string): boolean =>
      this.multiplexed.has(channel) && !open.includes(channel) && !closed.some((each) => sameBank(each, channel));
    const wrong = channels.find((channel, at) => states[at] !== closed.includes(channel) && !isAside(channel));
    return wrong && `channel ${wrong} is ${closed.includes(wrong) ? 'open' : 'closed'}`;
  }

  private channelsWith(route: string): string[] {
    return [...new Set([route, ...this.context.routes].flatMap(channelsOf))];
  }

  private async opens(channels: readonly string[]): Promise<boolean> {
    return (await this.session.optional(`ROUT:OPEN ${listOf(channels)}`, cannotOpen)) !== undefined;
  }
}

export default defineDriver({
  role: 'switch',
  hardware: { models: /^(3497[02]A|34980A|E1366A|E1472A)$/ },
  link: { baud: 9600, timeoutMs: 5000 },
  keys: RELAY_KEYS,
  create: (context) => new ScpiSwitch(context),
});
