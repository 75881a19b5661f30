const MIB = 1024 * 1024;

/** Limits on input, well above real use, so that a wrong file is refused quickly. */
export const BOUNDS = {
  yamlBytes: 2 * MIB,
  yamlDepth: 64,
  /** This counts keys and values, with aliases expanded. */
  yamlValues: 2_000_000,
  lossFileBytes: 16 * MIB,
  tableBytes: 64 * MIB,
  tableRows: 250_000,
  recordingLineBytes: 64 * MIB,
  replyLineBytes: 64 * 1024,
  points: 1_000_000,
  groups: 10_000,
  chains: 16,
  nameLength: 200,
} as const;

export function formatBytes(bytes: number): string {
  return bytes >= MIB ? `${bytes / MIB} MiB` : `${bytes / 1024} KiB`;
}
