/** The files in descriptions/. Each is also a driver of that name. */
export const SHIPPED = ['wl', 'railtest', 'nrf-radio-test', 'rtwpriv', 'nxp-rf-test', 'myftm'];
