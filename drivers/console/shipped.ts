/** These are the names of the files in descriptions/. Each is also the name of a driver. */
export const SHIPPED_CONSOLES = ['wl', 'railtest', 'nrf-radio-test', 'rtwpriv', 'nxp-rf-test', 'myftm'];
