/** Filters by one test after another, and skips any test that would leave nothing. */
export function narrowDown<T>(all: T[], tests: ((each: T) => unknown)[]): T[] {
  return tests.reduce((left: T[], test) => (left.length > 1 && left.some(test) ? left.filter(test) : left), all);
}
