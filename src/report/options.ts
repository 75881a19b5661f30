import type { Paper } from './theme.js';

export const PAPERS = ['a4', 'letter'] as const satisfies Paper[];

export interface PageOptions {
  paper?: Paper;
  /** Font files for the characters that the built-in font lacks. */
  fonts?: string[];
}

/** These options choose the exhibit's form, and give the details that do not come from the evaluation. */
export interface ExhibitOptions extends PageOptions {
  /** The long form, with every point, the charts and each calculation step by step. */
  full?: boolean;
  /** The laboratory's own Word document, with placeholders. */
  template?: string;
  reportNumber?: string;
  revision?: string;
  /** The revision history, a line for each issue. */
  history?: string[];
  /** The date of issue, as 2027-03-31. The default is today. */
  date?: string;
  /** When the sample was received. */
  received?: string;
  /** When the sample was tested, for powers that come from a table. */
  tested?: string;
  laboratory?: string;
  /** Who ordered the work, if not the applicant. */
  customer?: string;
  manufacturer?: string;
  preparedBy?: string;
  approvedBy?: string;
  /** Further lines for the first page, such as the antenna type. */
  details?: [label: string, value: string][];
  /** For a permissive change: what was changed. */
  change?: string;
  /** For a permissive change: the number of the report that was filed first. */
  originalReport?: string;
}
