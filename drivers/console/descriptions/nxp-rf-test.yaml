# The RF test mode of NXP's Wi-Fi driver for Linux (mwifiex, moal), 20 MHz wide.
# A write to its file succeeds even where the firmware refuses, so each value is read back.
name: NXP RF test mode
shell: true
chains: 2
chains_in_turn: true
# From 1, since 0 reads back as "not set".
power: { min_dbm: 1, max_dbm: 24, step_db: 1 }
settings: { adapter: adapter0, radio_mode_2g: 11, radio_mode_5g: 3 }
# The driver's source has no table of rates. Take the index from NXP's guide for your chip.
required_settings: { rate_index: { min: 0, max: 65535 } }
bands:
  - { from_mhz: 2400, to_mhz: 2500, bandwidths_mhz: [20], values: { band: 0, radio_mode: "{radio_mode_2g}" } }
  - { from_mhz: 5150, to_mhz: 5895, bandwidths_mhz: [20], values: { band: 1, radio_mode: "{radio_mode_5g}" } }
modes:
  dsss: { modulation: 0 }
  ofdm: { modulation: 1 }
  ht: { modulation: 2 }
  vht: { modulation: 2 }
  he: { modulation: 2 }
stop:
  - echo tx_continuous=0 > /proc/mwlan/{adapter}/config
  - echo tx_frame=0 > /proc/mwlan/{adapter}/config
  - send: grep -e rf_test_mode= -e tx_continuous= -e tx_frame= /proc/mwlan/{adapter}/config
    expect: "^rf_test_mode=0|^tx_continuous=0[^]*^tx_frame=0"
setup:
  - echo rf_test_mode=1 > /proc/mwlan/{adapter}/config
  - { send: "grep rf_test_mode= /proc/mwlan/{adapter}/config", expect: ^rf_test_mode=1 }
serial:
  send: grep mac_address /proc/mwlan/{adapter}/*mlan*/info
  expect: "(?<serial>([0-9a-f]{2}:){5}[0-9a-f]{2})"
configure:
  - echo "radio_mode={radio_mode} 0" > /proc/mwlan/{adapter}/config
  - echo tx_antenna={chain_mask} > /proc/mwlan/{adapter}/config
  - echo rx_antenna={chain_mask} > /proc/mwlan/{adapter}/config
  - echo band={band} > /proc/mwlan/{adapter}/config
  - echo bw=0 > /proc/mwlan/{adapter}/config
  - echo channel={channel} > /proc/mwlan/{adapter}/config
  - echo "tx_power={power} {modulation} {chain_index}" > /proc/mwlan/{adapter}/config
  - send: grep -e tx_antenna= -e band= -e bw= -e channel= /proc/mwlan/{adapter}/config
    expect: '^tx_antenna={chain_mask}\b[^]*^band={band}\b[^]*^bw=0[^]*^channel={channel}\b'
  - { send: "grep radio_mode /proc/mwlan/{adapter}/config", expect: '^radio_mode\[0\]={radio_mode}\b' }
  - send: grep tx_power= /proc/mwlan/{adapter}/config
    expect: '^tx_power=(?<power>{power}) {modulation} {chain_index}\b'
start:
  - echo "tx_continuous=1 0 0xAAA 0 3 {rate_index}" > /proc/mwlan/{adapter}/config
  - { send: "grep tx_continuous= /proc/mwlan/{adapter}/config", expect: '^tx_continuous=1( \w+){4} {rate_index}\b' }
confirm: { send: "grep tx_continuous= /proc/mwlan/{adapter}/config", expect: ^tx_continuous=1 }
