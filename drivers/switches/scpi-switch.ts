import { MpeError } from '../../src/common/errors.js';
import { quote } from '../../src/common/text.js';
import type { Identity } from '../../src/events/events.js';
import { type DriverContext, defineDriver } from '../driver.js';
import { invalidReply, parseBoolean, parseIdentity, type QueuedError } from '../scpi/replies.js';
import { ScpiSession } from '../scpi/session.js';
import { RELAY_KEYS, type RelayConfig, RelaySwitch } from './relay-switch.js';

const MAX_RANGE_LENGTH = 64;

function expandRange(entry: string): string[] | undefined {
  if (/^\d{1,6}(!\d{1,3}){0,3}$/.test(entry)) return [entry];
  const [, from = '', to = ''] = /^(\d{1,6}):(\d{1,6})$/.exec(entry) ?? [];
  const length = Number(to) - Number(from) + 1;
  if (from === '' || length < 1 || length > MAX_RANGE_LENGTH) return undefined;
  return Array.from({ length }, (_, at) => String(Number(from) + at).padStart(from.length, '0'));
}

interface Route {
  closed: string[];
  /** The channels that the route names with a minus. */
  open: string[];
}

/** Only digits are accepted, so that a route cannot contain a command. */
function parseRoute(text: string): Route {
  const route: Route = { closed: [], open: [] };
  for (const entry of text.replace(/^\(@(.*)\)$/, '$1').split(',')) {
    const isOpen = entry.trim().startsWith('-');
    const channels = expandRange(entry.trim().slice(Number(isOpen)));
    const advice = 'write it as 101, as "101,213", or as "101,-102" with 102 open';
    if (!channels) throw new MpeError('PLAN_REFUSED', `route ${quote(text)} is not a channel list; ${advice}`);
    route[isOpen ? 'open' : 'closed'].push(...channels);
  }
  const both = route.open.find((channel) => route.closed.includes(channel));
  if (both) throw new MpeError('PLAN_REFUSED', `route ${quote(text)} has channel ${both} both closed and open`);
  return route;
}

function parseChannels(text: string): string[] {
  const { closed, open } = parseRoute(text);
  return [...closed, ...open];
}

/** In the multiplexers that we know of, the channels of a bank differ in their last digit only. */
function isSameBank(one: string, other: string): boolean {
  return one.slice(0, -1) === other.slice(0, -1);
}

/** These are the errors by which a multiplexer reports that it has no ROUT:OPEN. */
function meansOpenUnsupported({ code, text }: QueuedError): boolean {
  return [-113, -200, -221, 303].includes(code) || /not (able|supported|allowed)/i.test(text);
}

function formatChannelList(channels: readonly string[]): string {
  return `(@${channels.join(',')})`;
}

class ScpiSwitch extends RelaySwitch {
  private readonly session: ScpiSession;
  /** The channels of multiplexers, which open only when another channel of their bank closes. */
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
      if (await this.session.tryCommand(`ROUT:CLOS? ${formatChannelList(parseChannels(route))}`)) continue;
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
    const others = this.benchChannelsWith(route).filter(
      (each) => !closed.includes(each) && !this.multiplexed.has(each),
    );
    // The whole list is refused if it has one channel of a multiplexer, so the channels are then opened one by one.
    if (others.length < 2 || !(await this.tryOpen(others)))
      for (const channel of others) if (!(await this.tryOpen([channel]))) this.multiplexed.add(channel);
    await this.session.execute([...(closed.length > 0 ? [`ROUT:CLOS ${formatChannelList(closed)}`] : []), '*OPC?']);
  }

  protected async findMismatch(route: string): Promise<string | undefined> {
    const { closed, open } = parseRoute(route);
    const channels = this.benchChannelsWith(route);
    const [reply = ''] = await this.session.execute([`ROUT:CLOS? ${formatChannelList(channels)}`]);
    const states = reply.split(',').map((state) => parseBoolean(state.trim()));
    if (states.length !== channels.length) throw invalidReply(reply, `the state of ${formatChannelList(channels)}`);
    // A bank that the route does not pass through always has one channel closed.
    const isInUnusedBank = (channel: string): boolean =>
      this.multiplexed.has(channel) && !open.includes(channel) && !closed.some((each) => isSameBank(each, channel));
    const wrong = channels.find((channel, at) => states[at] !== closed.includes(channel) && !isInUnusedBank(channel));
    return wrong && `channel ${wrong} is ${closed.includes(wrong) ? 'open' : 'closed'}`;
  }

  private benchChannelsWith(route: string): string[] {
    return [...new Set([route, ...this.context.routes].flatMap(parseChannels))];
  }

  private async tryOpen(channels: readonly string[]): Promise<boolean> {
    return (
      (await this.session.tryCommand(`ROUT:OPEN ${formatChannelList(channels)}`, meansOpenUnsupported)) !== undefined
    );
  }
}

export default defineDriver({
  role: 'switch',
  hardware: { models: /^(3497[02]A|34980A|E1366A|E1472A)$/ },
  link: { baud: 9600, timeoutMs: 5000 },
  keys: RELAY_KEYS,
  create: (context) => new ScpiSwitch(context),
});
