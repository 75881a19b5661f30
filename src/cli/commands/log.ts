import { type TrafficFilter, trafficLines } from '../../recording/traffic.js';
import { EXIT } from '../exit-codes.js';

export default async function logCommand(path: string, filter: TrafficFilter): Promise<number> {
  for (const line of trafficLines(path, filter)) {
    const writeError = await new Promise((written) => process.stdout.write(`${line}\n`, written));
    // The reader has closed the pipe, as `head` does.
    if (writeError) break;
  }
  return EXIT.pass;
}
