import type { RpcHandler } from '../../../mocks/hosts/onc-rpc.js';

/** A port mapper that gives the TCP port of VXI-11's core channel. */
export function portMapper(corePort: number): RpcHandler {
  return ({ program, version, procedure, integer }) => {
    if (program !== 100_000 || version !== 2 || procedure !== 3) return undefined;
    return [integer() === 0x0607af && integer() === 1 && integer() === 6 ? corePort : 0];
  };
}
