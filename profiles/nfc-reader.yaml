# A door reader. At 13.56 MHz a person stands in the near field, so the NFC coil has the result of a field measurement.
device:
  name: Door reader with NFC and Wi-Fi
  model: DR-13
rules: [fcc-general, ised-general]
distance_cm: 20
transmitters:
  - name: Wi-Fi
    band: wifi-2.4
    gain_dbi: 2
    tuneup_db: 1
    device_class: dts
    modes:
      - { name: 11b, channels: [1, 6, 11], set_dbm: 17 }
      - { name: HT20, channels: [1, 6, 11], set_dbm: 15 }
  - name: NFC
    evaluated:
      # (0.031 A/m / limit)², with limits of 0.1615 and 0.0728 A/m
      - { rules: fcc-general, ratio: 0.037, basis: "magnetic field of 0.031 A/m at 20 cm, example report 13-1" }
      - { rules: ised-general, ratio: 0.182, basis: "magnetic field of 0.031 A/m at 20 cm, example report 13-1" }
simultaneous:
  - [Wi-Fi, NFC]
