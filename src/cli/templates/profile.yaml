# yaml-language-server: $schema=schemas/profile.schema.json
# This file describes the device. Replace the figures with your own. Units are in the key names.
device:
  name: My product
  # model: ABC-123
  # applicant: My company
  # fcc_id: XXX-ABC123
# The exposure rules. Each also brings the power limits of its market: the US, Canada or the EU.
# Others are fcc-occupational, ised-general, ised-controlled, icnirp-1998-general and icnirp-2020-general.
rules: [fcc-general]

# The separation between antenna and body. Under 20 cm, a device passes only by an exemption.
distance_cm: 20

transmitters:
  - name: Wi-Fi 2.4 GHz
    band: wifi-2.4
    chains: [A, B] # in the radio's order
    gain_dbi: [2, 2] # one for each antenna
    tuneup_db: 1.5 # added to what is measured; or give tolerance_db or tuneup_max_dbm
    device_class: dts # selects the power limits; or give limit_dbm as a number
    modes:
      - { name: 11b, chains: [A], channels: [1, 6, 11], set_dbm: 17 } # set_dbm is for each chain
      - { name: HT20, channels: [1, 6, 11], set_dbm: 15 }
      # The gaps between packets lower a reading. Give the share of time on air, or the run cannot pass:
      # - { name: 11g, channels: [1, 6, 11], set_dbm: 16, test_duty_pct: 50 }
      # A reading under the set power counts against a pass. If the radio is known to send less, say so:
      # - { name: HT40, channels: [3, 6, 9], set_dbm: 15, expected_dbm: [12, 13.5] }

  - name: Wi-Fi 5 GHz
    band: unii-1
    chains: [A, B]
    gain_dbi: [3, 3]
    tuneup_db: 1.5
    device_class: ap
    modes:
      - { name: HT20, channels: low-mid-high, set_dbm: 15 }

  # A bought-in module need not be measured. Declare the power from its grant.
  # - name: LTE
  #   band: lte-12
  #   gain_dbi: 2
  #   module: { name: LM-40, fcc_id: XXX-LM40, max_gain_dbi: 5 }
  #   declared:
  #     - { freq_mhz: 699, power_dbm: 24.5 }

# The groups that can send at the same time. A transmitter in no group may send with all of them.
# One that always sends alone gets a group of its own, such as [LTE].
simultaneous:
  - [Wi-Fi 2.4 GHz, Wi-Fi 5 GHz]
