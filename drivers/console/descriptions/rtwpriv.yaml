# Realtek's rtwpriv on a Linux shell, with Realtek's own driver built with CONFIG_MP_INCLUDED.
# That driver drops each command's status, so only the words of a reply show that it worked.
name: rtwpriv
shell: true
chains: 4
chains_in_turn: true
packets: false
# The power is an index, not dBm. "off" sends at the level of ordinary use, by the efuse and the driver's tables.
settings: { interface: wlan0, txpower: "off" }
bands:
  - { from_mhz: 2400, to_mhz: 5895, bandwidths_mhz: [20], values: { width: 0 } }
  - { from_mhz: 2400, to_mhz: 5895, bandwidths_mhz: [40], values: { width: 1 } }
  - { from_mhz: 5150, to_mhz: 5895, bandwidths_mhz: [80], values: { width: 2 } }
modes:
  dsss: { rate: "{rate_mbps}M", signal: background }
  ofdm: { rate: "{rate_mbps}M", signal: background }
  ht: { rate: "HTMCS{mcs}", signal: background }
  vht: { rate: "VHT1MCS{mcs}", signal: background }
  cw: { rate: 6M, signal: "background,stone" }
stop:
  send: rtwpriv {interface} mp_ctx stop
  expect: Stop continuous Tx|not on-going|not in MP mode
  tolerate: Network is down
  timeout_ms: 15000
setup:
  - { send: "ifconfig {interface} up", otherwise: "ip link set {interface} up", timeout_ms: 15000 }
  - { send: "rtwpriv {interface} mp_start", expect: mp_start ok, timeout_ms: 15000 }
  # mp_start turns thermal power tracking off. In ordinary use it gives a warm chip 2 to 4 dB more gain.
  - { send: "rtwpriv {interface} mp_pwrctldm start", expect: PwrCtlDM start }
serial: { send: "rtwpriv {interface} efuse_get mac", expect: "(?<serial>([0-9A-F]{2}:){5}[0-9A-F]{2})" }
configure:
  - { send: "rtwpriv {interface} mp_channel {channel}", expect: 'to channel {channel}\b' }
  # The driver narrows a width that the chip lacks.
  - { send: "rtwpriv {interface} mp_bandwidth 40M={width},shortGI=0", expect: 'to BW {width}\b' }
  - { send: "rtwpriv {interface} mp_ant_tx {chain_letters}", expect: 'antenna to {chain_letters}\b' }
  - { send: "rtwpriv {interface} mp_rate {rate}", expect: "rate to {rate} index" }
  - { send: "rtwpriv {interface} mp_txpower {txpower}", expect: Set power (off|level) }
start: { send: "rtwpriv {interface} mp_ctx {signal}", expect: Start continuous }
