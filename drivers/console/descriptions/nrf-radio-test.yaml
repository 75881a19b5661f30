# Nordic's radio_test sample of the nRF Connect SDK (nRF52, nRF53, nRF54): Bluetooth LE and 802.15.4.
name: nRF radio_test
prompt: ':~\$'
ctrl_c: true
noise: '\[\d\d:\d\d:\d\d\.\d{3},\d{3}\] '
errors:
  ['U\w+ argument', must be between, bad parameters, wrong parameter, command not found, Out of range, '\] <err> ']
reboot: '\*\*\* Booting'
# Each packet starts as the last one ends, and the transmitter stays on between them.
packets: false
# Each chip has its own few levels, and refuses the others.
power: { min_dbm: -100, max_dbm: 30, step_db: 1, signs: { plus: pos, minus: neg } }
bands: [{ from_mhz: 2401, to_mhz: 2480 }]
# A channel counts MHz from 2400, except at the 802.15.4 rate.
modes:
  le_1m: { rate: ble_1Mbit, signal: modulated_carrier, channel_0_mhz: 2400, channel_spacing_mhz: 1 }
  le_2m: { rate: ble_2Mbit, signal: modulated_carrier, channel_0_mhz: 2400, channel_spacing_mhz: 1 }
  le_s8: { rate: ble_lr125Kbit, signal: modulated_carrier, channel_0_mhz: 2400, channel_spacing_mhz: 1 }
  le_s2: { rate: ble_lr500Kbit, signal: modulated_carrier, channel_0_mhz: 2400, channel_spacing_mhz: 1 }
  ieee802154: { rate: ieee802154_250Kbit, signal: modulated_carrier, channel_0_mhz: 2350, channel_spacing_mhz: 5 }
  cw: { rate: ble_1Mbit, signal: carrier, channel_0_mhz: 2400, channel_spacing_mhz: 1 }
stop: cancel
setup: transmit_pattern pattern_random
configure:
  - { send: "data_rate {rate}", expect: Data rate }
  - { send: "start_channel {channel}", expect: 'set to: {channel}\b' }
  # Only a build for a front-end module has the second command.
  - { send: "output_power {power}dBm", otherwise: "total_output_power {power_dbm}" }
  - { send: parameters_print, expect: 'TX power ?: *(?<dbm>-?\d+)?' }
# With a front-end module the firmware may apply less than was asked for, and says so only here.
start: { send: "start_tx_{signal}", expect: '(power set to: (?<dbm>-?\d+) dBm[^]*)?TX carrier' }
confirm: { send: parameters_print, expect: 'Start Channel: {channel}\b' }
