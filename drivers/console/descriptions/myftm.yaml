# Qualcomm's myftm on a root shell, usually over adb. Written from device makers' public factory scripts.
# They show no 802.11ax, no 6 GHz and no way to read a setting back. If your build differs, edit a copy.
name: myftm
shell: true
chains: 2
power: { min_dbm: 0, max_dbm: 30, step_db: 1 }
bands:
  - { from_mhz: 2400, to_mhz: 5835, bandwidths_mhz: [20], values: { ht_format: 1, vht_format: 5 } }
  - { from_mhz: 2400, to_mhz: 5835, bandwidths_mhz: [40], values: { ht_format: 2, vht_format: 6 } }
  - { from_mhz: 5150, to_mhz: 5835, bandwidths_mhz: [80], values: { vht_format: 8 } }
modes:
  dsss: { format: 4 }
  ofdm: { format: 0 }
  ht: { format: "{ht_format}" }
  vht: { format: "{vht_format}" }
rate_codes:
  {
    1M: 1,
    2M: 2,
    5.5M: 3,
    11M: 6,
    6M: 4,
    9M: 5,
    12M: 7,
    18M: 8,
    24M: 10,
    36M: 12,
    48M: 13,
    54M: 14,
    MCS0: 15,
    MCS1: 16,
    MCS2: 17,
    MCS3: 18,
    MCS4: 19,
    MCS5: 20,
    MCS6: 21,
    MCS7: 22,
    MCS8: 23,
    MCS9: 24,
  }
# A refused stop is harmless only while the driver is not in its test mode.
stop:
  send: myftm -J -t 0
  otherwise: test "$(cat /sys/module/wlan/parameters/con_mode)" != 5
  timeout_ms: 15000
setup:
  # The module may be loaded already, or built in. If it is absent, the next step fails.
  - { send: insmod /vendor/lib/modules/qca_cld3/qca_cld3_wlan.ko, tolerate: ".", timeout_ms: 15000 }
  - { send: ifconfig wlan0 up, otherwise: test "$(cat /sys/module/wlan/parameters/con_mode)" = 5, timeout_ms: 15000 }
  - { send: echo 5 > /sys/module/wlan/parameters/con_mode, timeout_ms: 15000, wait_ms: 1000 }
start:
  send: myftm -J -M {format} -r {rate_code} -f {freq_mhz} -c 0 -p {power} -a {chain_mask} -k 1 -t 3
  timeout_ms: 15000
