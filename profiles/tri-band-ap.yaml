# An invented 4x4 tri-band access point with Bluetooth LE. It uses one power table in three markets.
# Every channel of every mode is measured. Cyclic delay (cdd) adds array gain only for spectral density.
# Beamforming (TxBF) adds it for power too, so those modes are correlated and send less.
device:
  name: Tri-band 4x4 access point
  model: AP-4400
  applicant: Example Networks
  fcc_id: EXAMPLE-AP4400
  ic: 00000-AP4400
rules: [fcc-general, ised-general, icnirp-1998-general]
distance_cm: 30
transmitters:
  - name: 2.4 GHz
    band: wifi-2.4
    chains: [A, B, C, D]
    gain_dbi: [3.1, 3.4, 2.8, 3.3]
    gain_model: cdd
    tuneup_db: 1
    device_class: dts
    modes:
      - { name: 11b, channels: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11], chains: [A], set_dbm: 15 }
      - { name: 11g, channels: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11], set_dbm: 9 }
      - { name: HE20, channels: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11], set_dbm: 9 }
      - { name: HE40, channels: [3, 4, 5, 6, 7, 8, 9], set_dbm: 9, test_duty_pct: 94 }
      - { name: HE20 TxBF, channels: [1, 6, 11], set_dbm: 3, gain_model: correlated }
  - name: U-NII-1
    band: unii-1
    chains: [A, B, C, D]
    gain_dbi: [4.6, 4.2, 4.9, 4.4]
    gain_model: cdd
    tuneup_db: 1
    device_class: ap
    modes:
      - { name: 11a, channels: all, set_dbm: 4.5 }
      - { name: HE20, channels: all, set_dbm: 4.5 }
      - { name: HE40, channels: all, set_dbm: 7.5 }
      - { name: HE80, channels: all, set_dbm: 10 }
      - { name: HE80 TxBF, channels: all, set_dbm: 4.5, gain_model: correlated }
  - name: U-NII-2A
    band: unii-2a
    chains: [A, B, C, D]
    gain_dbi: [4.7, 4.3, 4.9, 4.5]
    gain_model: cdd
    tuneup_db: 1
    device_class: ap
    tpc: true
    modes:
      - { name: 11a, channels: all, set_dbm: 10 }
      - { name: HE20, channels: all, set_dbm: 10 }
      - { name: HE40, channels: all, set_dbm: 10 }
      - { name: HE80, channels: all, set_dbm: 10 }
      - { name: HE160, channels: all, set_dbm: 10 }
  - name: U-NII-2C
    band: unii-2c
    chains: [A, B, C, D]
    gain_dbi: [5.0, 4.8, 5.2, 4.7]
    gain_model: cdd
    tuneup_db: 1
    device_class: ap
    tpc: true
    modes:
      - { name: 11a, channels: all, set_dbm: 11, markets: [us, ca] }
      - { name: HE20, channels: all, set_dbm: 11, markets: [us, ca] }
      - { name: HE40, channels: all, set_dbm: 14, markets: [us, ca] }
      - { name: HE80, channels: all, set_dbm: 16, markets: [us, ca] }
      - { name: HE160, channels: all, set_dbm: 15 }
  - name: U-NII-3
    band: unii-3
    chains: [A, B, C, D]
    gain_dbi: [5.1, 4.9, 5.4, 5.0]
    gain_model: cdd
    tuneup_db: 1
    device_class: ap
    modes:
      - { name: 11a, channels: all, set_dbm: 21, markets: [us, ca] }
      - { name: HE20, channels: all, set_dbm: 20, markets: [us, ca] }
      - { name: HE40, channels: all, set_dbm: 19, markets: [us, ca] }
      - { name: HE80, channels: all, set_dbm: 18, markets: [us, ca] }
      - { name: HE80 TxBF, channels: all, set_dbm: 16, gain_model: correlated, markets: [us, ca] }
  # Indoors the limit is on EIRP per MHz, so the wider the channel, the more power it may have.
  - name: 6 GHz
    band: wifi-6ghz
    chains: [A, B, C, D]
    gain_dbi: [5.3, 5.6, 5.1, 5.5]
    gain_model: cdd
    tuneup_db: 1
    device_class: lpi-ap
    modes:
      - { name: HE20, channels: all, set_dbm: -2, markets: [us, ca] }
      - { name: HE40, channels: all, set_dbm: 1, markets: [us, ca] }
      - { name: HE80, channels: all, set_dbm: 4, markets: [us, ca] }
      - { name: HE160, channels: all, set_dbm: 7, markets: [us, ca] }
      - { name: EHT320, channels: all, set_dbm: 10, markets: [us, ca] }
  - name: Bluetooth LE
    band: ble
    chains: [BT]
    gain_dbi: 2.5
    tuneup_max_dbm: 7
    device_class: dts
    modes:
      - { name: LE 1M, channels: low-mid-high, set_dbm: 5.5 }
      - { name: LE 2M, channels: low-mid-high, set_dbm: 5.5 }
# One radio serves the four 5 GHz bands, so only one of them sends at a time.
simultaneous:
  - [2.4 GHz, [U-NII-1, U-NII-2A, U-NII-2C, U-NII-3], 6 GHz, Bluetooth LE]
