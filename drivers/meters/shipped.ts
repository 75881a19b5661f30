/** The names of the files in descriptions/. Each is also a driver of that name. */
export const SHIPPED_METERS = ['keysight-p-series', 'anritsu-ma241xx', 'anritsu-ml249x'];
