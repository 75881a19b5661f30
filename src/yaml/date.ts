import * as z from 'zod';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');

function isoDate(year: string, month: string | number, day: string): string {
  return `${year}-${String(month).padStart(2, '0')}-${day.padStart(2, '0')}`;
}

/** Every calendar date that a text can mean, in ISO form. "03/04/2030" has two. */
function possibleDates(text: string): string[] {
  const [first = '', second = '', third = '', ...rest] = text.toLowerCase().split(/[\s./,-]+/);
  const monthOf = (word: string): string | number =>
    /^[a-z]{3,}$/.test(word) ? MONTHS.findIndex((month) => month.startsWith(word)) + 1 : word;
  const candidates =
    first.length === 4 && /^\d+$/.test(first)
      ? [isoDate(first, monthOf(second), third)]
      : [isoDate(third, monthOf(second), first), isoDate(third, monthOf(first), second)];
  return rest.length > 0 ? [] : [...new Set(candidates)].filter((each) => z.iso.date().safeParse(each).success);
}

/** A date as it is written on a calibration label, where it can mean only one day. The value is in ISO form. */
export const date: z.ZodType<string> = z
  .string({ error: 'must be a date, written as 2027-03-31' })
  .transform((text, context) => {
    const [meaning, other] = possibleDates(text.trim());
    if (meaning !== undefined && other === undefined) return meaning;
    const message = other
      ? `is ambiguous, since day and month could be either way round; write ${meaning} or ${other}`
      : 'must be a date, written as 2027-03-31';
    context.addIssue({ code: 'custom', message });
    return z.NEVER;
  });
