# Fails twice: the 17 dBi panel lowers the conducted limit, and at 20 cm its density is too high.
device:
  name: Outdoor bridge with a panel antenna
rules: [fcc-general]
distance_cm: 20
transmitters:
  - name: U-NII-3
    band: unii-3
    chains: [H, V]
    gain_dbi: 17
    tuneup_db: 1
    device_class: ap
    modes:
      - { name: HT20, channels: low-mid-high, set_dbm: 18 }
      - { name: VHT80, channels: all, set_dbm: 15 }
