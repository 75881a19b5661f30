import { MpeError } from '../../src/common/errors.js';
import { sleep } from '../../src/common/time.js';
import type { Identity } from '../../src/events/events.js';
import type { Switch } from '../../src/roles/roles.js';
import { number } from '../../src/yaml/fields.js';

const DEFAULT_SETTLE_MS = 30;

export interface RelayConfig {
  settle_ms?: number;
}

export const RELAY_KEYS = {
  settle_ms: number(0, 60_000).optional().describe(`The wait for its contacts after a move (${DEFAULT_SETTLE_MS}).`),
};

/** The common steps of all switches: set the route, read it back, and wait for the contacts. */
export abstract class RelaySwitch implements Switch {
  constructor(private readonly config: RelayConfig) {}

  abstract open(): Promise<Identity>;
  abstract check(route: string): void;
  protected abstract move(route: string): Promise<void>;
  /** Queries the switch, and describes how its position differs from the route, if it does. */
  protected abstract findMismatch(route: string): Promise<string | undefined>;

  async select(route: string): Promise<void> {
    await this.move(route);
    // A switch reports its stored state before its contacts have settled.
    await sleep(this.config.settle_ms ?? DEFAULT_SETTLE_MS);
    await this.checkPosition(route, 'did not move to', 'check its power and its relays');
  }

  confirm(route: string): Promise<void> {
    return this.checkPosition(route, 'has left', 'it was reset, or someone else is using it');
  }

  private async checkPosition(route: string, failure: string, advice: string): Promise<void> {
    const mismatch = await this.findMismatch(route);
    if (mismatch) throw new MpeError('SWITCH_POSITION', `${failure} route ${route}: ${mismatch}; ${advice}`);
  }
}
