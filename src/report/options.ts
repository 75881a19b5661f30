export const PAPERS = ['a4', 'letter'] as const;
export type Paper = (typeof PAPERS)[number];

/** A file that the figures come from. */
export interface InputFile {
  role: 'Recording' | 'Profile' | 'Power table';
  name: string;
  /** Of the whole file, as sha256sum gives it. */
  sha256: string;
  /** Of a recording that was closed in order: the hash in its last line. */
  seal?: string;
  /** Of a table: how it was read, with the columns of each part indented under it. */
  account?: string[];
}

export interface PageOptions {
  paper?: Paper;
  /** Font files for the characters that the built-in font lacks. */
  fonts?: string[];
}

/** What an exhibit says that no evaluation knows. */
export interface ExhibitOptions extends PageOptions {
  reportNumber?: string;
  revision?: string;
  /** The revision history, a line for each issue. */
  history?: string[];
  /** The date of issue, as 2027-03-31 (today). */
  date?: string;
  laboratory?: string;
  manufacturer?: string;
  preparedBy?: string;
  approvedBy?: string;
  /** Further lines for the first page, such as HVIN or antenna type. */
  details?: [label: string, value: string][];
  inputs?: InputFile[];
}
