# A cellular module with Wi-Fi. Its exhibit tells an integrator the maximum antenna gain for each band.
device:
  name: LTE module with Wi-Fi
  model: LM-40
rules: [fcc-general, ised-general]
distance_cm: 20
transmitters:
  # Each band's power is the top of its tune-up range, declared at the low edge, where the limit is lowest.
  - name: Band 2
    band: lte-2
    gain_dbi: 3
    declared: [{ freq_mhz: 1850, power_dbm: 25 }]
  - name: Band 4
    band: lte-4
    gain_dbi: 3
    declared: [{ freq_mhz: 1710, power_dbm: 25 }]
  - name: Band 5
    band: lte-5
    gain_dbi: 2
    declared: [{ freq_mhz: 824, power_dbm: 25 }]
  - name: Band 12
    band: lte-12
    gain_dbi: 2
    device_class: portable
    declared: [{ freq_mhz: 699, power_dbm: 25 }]
  - name: Wi-Fi
    band: wifi-2.4
    gain_dbi: 3
    tuneup_db: 1.5
    device_class: dts
    modes:
      - { name: 11b, channels: [1, 6, 11], set_dbm: 18 }
      - { name: HT20, channels: [1, 6, 11], set_dbm: 16 }
simultaneous:
  - [Wi-Fi, [Band 2, Band 4, Band 5, Band 12]] # one band at a time
