# Anritsu ML2495A and ML2496A in CW mode, written from other people's drivers. The pulse sensor MA2411B has no CW mode.
name: Anritsu ML249x
protocol: plain
identity: '\bML249[56]A\b'
inputs: 2
setup:
  - "*CLS"
  - { send: "*RST", timeout_ms: 30000 }
  - "CHCFG {input},{input_letter}"
  - "CHMODE {input},CW"
  - "CHUNIT {input},DBM"
  - "SNOFTYP {input_letter},OFF"
  # Without this the frequency would not select the calibration factor.
  - "SNCFSRC {input_letter},FREQ"
  # The meter's own average could reach back to the point before, so the driver averages single results.
  - "CWAVG {input},OFF"
sensor: { send: "SNTYPE {input_letter}", expect: '\b(MA24\w+)' }
zero:
  - { send: "SNZERO {input_letter}", timeout_ms: 100000 }
  - { send: "*OPC?", timeout_ms: 100000 }
tune: "SNCFRQ {input_letter},{freq_hz}"
read_frequency: { send: "SNCFRQ? {input_letter}", expect: '^SNCFRQ ?{input_letter}, ?(\S+)$' }
# Both are estimates: a result is taken to be fresh within 10 ms, and to integrate for 1 ms.
sample_ms: 10
aperture_ms: 1
free_running: true
read: { send: "CWO {input}", expect: '^CWO ?{input}, ?(\S+)$' }
status:
  # A device, execution or command error.
  - { query: "*ESR?", mask: 56, means: fault }
