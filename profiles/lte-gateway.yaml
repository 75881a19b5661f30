# Wi-Fi and BLE are measured. The LTE module is bought in, so its powers are declared from its own grant.
device:
  name: LTE and Wi-Fi gateway
  model: GW-410
rules: [fcc-general, ised-general]
distance_cm: 20
transmitters:
  - name: Wi-Fi
    band: wifi-2.4
    chains: [A, B]
    gain_dbi: [2.1, 2.4]
    gain_model: cdd
    tuneup_db: 1.5
    device_class: dts
    modes:
      - { name: 11b, chains: [A], channels: [1, 6, 11], set_dbm: 18 }
      - { name: 11g, chains: [A], channels: [1, 6, 11], set_dbm: 16 }
      # The band edges are backed off.
      - { name: HT20, channels: [1, 11], set_dbm: 14 }
      - { name: HT20, channels: [6], set_dbm: 16 }
      - { name: HT40, channels: [3, 6, 9], set_dbm: 13 }
  - name: BLE
    band: ble
    chains: [BT]
    gain_dbi: 1.8
    tuneup_db: 1
    device_class: dts
    modes:
      - { name: 1M, channels: low-mid-high, set_dbm: 8 }
  - name: LTE
    module: { name: LM-40, fcc_id: EXAMPLE-LM40, source: example report 40-1, max_gain_dbi: 5 }
    gain_dbi: 2.5
    loss_db: 0.4
    declared:
      - { name: Band 12, freq_mhz: 699.7, power_dbm: 24.5 }
      - { name: Band 5, freq_mhz: 824.7, power_dbm: 24.5 }
      - { name: Band 4, freq_mhz: 1710.7, power_dbm: 25 }
      - { name: Band 2, freq_mhz: 1850.7, power_dbm: 25 }
simultaneous:
  - [Wi-Fi, BLE, LTE]
