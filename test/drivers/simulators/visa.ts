import { MessageExchange } from '../../../mocks/hosts/message-exchange.js';
import type { SimInstrument } from '../../../mocks/instrument.js';

const [NOT_FOUND, TIMEOUT, LOST] = [0xbfff0011, 0xbfff0015, 0xbfff00a6].map((code) => code | 0);
const MORE_TO_READ = 0x3fff0006;
const TIMEOUT_ATTRIBUTE = 0x3fff001a;

export const NO_VISA = () => ({
  call: async () => ({ status: -1, missing: { part: 'library', cause: 'looked for libvisa.so' } }),
  end: async () => {},
});

/** In place of the VISA process, for virtual time. It cannot end a read early. test/peers/visa has the real thing. */
export function mockVisa(resources: ReadonlyMap<string, SimInstrument>, calls: object[] = []) {
  return () => {
    let exchange: MessageExchange;
    let timeoutMs = 2000;
    return {
      async call(call) {
        calls.push(call);
        await new Promise(setImmediate);
        if (call.name === 'open') {
          const instrument = resources.get(call.resource);
          if (!instrument || instrument.openFailure()) return { status: NOT_FOUND };
          exchange = new MessageExchange(instrument);
        }
        if (exchange.hasHungUp) return { status: LOST };
        if (call.attribute === TIMEOUT_ATTRIBUTE) timeoutMs = call.value;
        if (call.name === 'clear') exchange.clear();
        if (call.name === 'write') exchange.deliver(call.data.toString('latin1'));
        if (call.name !== 'read') return { status: 0, count: call.data?.length };
        const text = await exchange.take(timeoutMs, call.count);
        return { status: text === '' ? TIMEOUT : exchange.atEnd ? 0 : MORE_TO_READ, data: Buffer.from(text, 'latin1') };
      },
      end: async () => exchange?.clear(),
    };
  };
}
