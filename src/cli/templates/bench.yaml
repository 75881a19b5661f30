# yaml-language-server: $schema=schemas/bench.schema.json
# This file describes the bench. "mpe-bench discover" lists what is attached, "mpe-bench check" tests the
# instruments with RF off, and "mpe-bench check --rf" also tests the cables and the power setting.
instruments:
  meter:
    driver: keysight-epm # or keysight-usb, rs-nrp, radipower, mini-circuits-pwr; or an analyser: keysight-sa, rs-sa
    address: /dev/ttyUSB0 # or COM3, tcp://host:port, TCPIP0::host::inst0::INSTR, or another VISA resource string
    # averages: 16
    # calibration_due: 2030-06-30
  radio:
    driver: scpi-dut # or nrf70, esp-cert-test, mt76, wl, rtwpriv, nxp-rf-test, ble-dtm, ble-hci, nrf-radio-test, console, manual
    address: /dev/ttyUSB1

# For each chain of the profile, name the meter that reads it and the loss of its cable and attenuator.
# Measure the loss: too low a figure makes the radio look weaker than it is.
chains:
  A: { meter: meter, input: 1, loss_db: 10.5 }
  B: { meter: meter, input: 2, loss_db: 10.5 } # or loss_file: cable-b.s2p

# settle_ms: 100        # the wait after RF on
# retries: 2            # for each point
# max_shortfall_db: 6   # further than this under the set power is "no signal"
# uncertainty_db: 0.6   # a pass within this is flagged as marginal
