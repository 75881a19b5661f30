const MAC_ADDRESS = /\b(?:[\da-f]{2}:){5}[\da-f]{2}\b/i;
/** Erased memory sets the multicast bit of the first byte, and a random address the locally administered bit. */
const MULTICAST_OR_LOCAL_BITS = 0x03;

/** Finds a MAC address that can serve as a serial number. A radio that has none picks a random one at each boot. */
export function permanentMacAddress(text: string): string | undefined {
  const address = MAC_ADDRESS.exec(text)?.[0].toLowerCase();
  if (address === undefined || /^[0:]+$/.test(address)) return undefined;
  return Number.parseInt(address, 16) & MULTICAST_OR_LOCAL_BITS ? undefined : address;
}
