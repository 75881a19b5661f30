# An invented 2x2 Wi-Fi 6E router that is sold in three markets with three sets of antennas.
# One sweep measures every mode, and the readings are judged for each market and each set.
device:
  name: Wi-Fi 6E router
  model: R-6200
  applicant: Example Networks
  fcc_id: EXAMPLE-R6200
  ic: 00000-R6200
rules: [fcc-general, ised-general, icnirp-1998-general]
markets: [us, ca, eu]
distance_cm: 20

antennas:
  - name: Internal
    type: printed dipole
    gain_dbi: { 2.4 GHz: [2.1, 2.4], U-NII-1: 3, U-NII-2C: 3.2, U-NII-3: 3.4, U-NII-5: 3.5, U-NII-7: 3.6 }
  - name: Dipole
    type: dipole
    part: DP-3
    connector: RP-SMA
    gain_dbi: { 2.4 GHz: 3, U-NII-1: 4.5, U-NII-2C: 4.5, U-NII-3: 4.5, U-NII-5: 4.5, U-NII-7: 4.5 }
  - name: Panel
    type: panel
    part: PN-8
    connector: RP-SMA
    gain_dbi: { 2.4 GHz: 6, U-NII-1: 8, U-NII-2C: 8, U-NII-3: 8, U-NII-5: 8, U-NII-7: 8 }

transmitters:
  - name: 2.4 GHz
    band: wifi-2.4
    chains: [A, B]
    gain_model: cdd # with a model, a single gain is that of each antenna
    tolerance_db: [-2, 1] # exposure is judged at the top of this window
    device_class: dts
    modes:
      - { name: HE20, markets: [us, ca], channels: [1, 6, 11], set_dbm: { 1: 17, 6: 20, 11: 17 } }
      - { name: HE20, markets: [eu], channels: [1, 7, 13], set_dbm: 9.5 }
  - name: U-NII-1
    band: unii-1
    chains: [A, B]
    gain_model: cdd
    tolerance_db: [-2, 1]
    device_class: ap
    modes:
      - { name: HE20, markets: [us], channels: [36, 48], set_dbm: 19 }
      - { name: HE20, markets: [ca, eu], channels: [36, 48], set_dbm: 7.5 }
  - name: U-NII-2C
    band: unii-2c
    chains: [A, B]
    gain_model: cdd
    tolerance_db: [-2, 1]
    device_class: ap
    tpc: true
    modes:
      - { name: HE80, channels: [106, 122], set_dbm: 17 }
  - name: U-NII-3
    band: unii-3
    chains: [A, B]
    gain_model: cdd
    tolerance_db: [-2, 1]
    device_class: ap
    modes:
      - { name: HE80, markets: [us, ca], channels: [155], set_dbm: 20 }
  # At 6 GHz the limit is on EIRP per MHz, so the firmware sends less into the panel.
  - name: U-NII-5
    band: unii-5
    chains: [A, B]
    gain_model: cdd
    tolerance_db: [-2, 1]
    device_class: lpi-ap
    modes:
      - { name: HE160, antennas: [Internal, Dipole], channels: [15, 47, 79], set_dbm: 14 }
      - { name: HE160, antennas: [Panel], channels: [15, 47, 79], set_dbm: 10.5 }
  - name: U-NII-7
    band: unii-7
    chains: [A, B]
    gain_model: cdd
    tolerance_db: [-2, 1]
    device_class: lpi-ap
    modes:
      - { name: HE160, markets: [us, ca], channels: [143], set_dbm: 11.5 }
  - name: Bluetooth LE
    band: ble
    chains: [BT]
    gain_dbi: 1.5 # the same printed antenna with every set
    tolerance_db: 1.5
    device_class: dts
    modes:
      - { name: LE 1M, channels: low-mid-high, set_dbm: 6 }

# One radio serves the 5 GHz bands and another the 6 GHz bands.
simultaneous:
  - [2.4 GHz, [U-NII-1, U-NII-2C, U-NII-3], [U-NII-5, U-NII-7], Bluetooth LE]
