# A wristband worn on the skin. The density formula does not apply so close, so it passes by exemption or not at all.
device:
  name: BLE wristband
  model: WB-2
rules: [fcc-general, icnirp-1998-general]
distance_cm: 0.5
transmitters:
  - name: BLE
    band: ble
    gain_dbi: -1.5
    tuneup_max_dbm: 3
    device_class: dts
    modes:
      - { name: 1M, channels: low-mid-high, set_dbm: 2 }
      - { name: 2M, channels: low-mid-high, set_dbm: 2 }
