# A Bluetooth earbud, filed under the FCC's older SAR test exclusion and Canada's table of SAR exemptions.
device:
  name: Bluetooth earbud
  model: EB-5
rules: [fcc-general, ised-general]
fcc_guidance: d01-v06
distance_cm: 0.5
body: trunk # head and trunk; a wristband is limb
transmitters:
  - name: BLE
    band: ble
    gain_dbi: -2.5
    tuneup_max_dbm: 4.4 # over the 2.72 mW of the SAR-based exemption, so the default guidance would ask for a SAR test
    device_class: dts
    modes:
      - { name: 1M, channels: low-mid-high, set_dbm: 3.5 }
      - { name: 2M, channels: low-mid-high, set_dbm: 3.5 }
