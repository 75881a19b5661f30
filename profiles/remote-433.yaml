# A key fob with a printed antenna and no port: its power is known only as a field strength from the emissions test.
device:
  name: 433 MHz remote control
  model: RC-4
rules: [fcc-general, ised-general]
distance_cm: 0.5
transmitters:
  - name: Remote
    gain_dbi: -8 # the conducted power is the EIRP minus this, so a lower gain is stricter
    tuneup_db: 1
    declared:
      - { name: OOK, freq_mhz: 433.92, field_dbuv_m: 80.5, at_m: 3 }
