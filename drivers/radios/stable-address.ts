const ADDRESS = /\b(?:[\da-f]{2}:){5}[\da-f]{2}\b/i;
/** The multicast and locally administered bits of the first byte. Erased memory sets the first, and a random address the second. */
const GROUP_OR_LOCAL = 0x03;

/** The MAC address in the text, where it can serve as a serial number: a radio without its own picks a random one at each boot. */
export function stableAddress(text: string): string | undefined {
  const address = ADDRESS.exec(text)?.[0].toLowerCase();
  if (address === undefined || /^[0:]+$/.test(address)) return undefined;
  return Number.parseInt(address, 16) & GROUP_OR_LOCAL ? undefined : address;
}
