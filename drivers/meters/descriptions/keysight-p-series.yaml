# Keysight N1911A and N1912A, written from their programming guide.
name: Keysight N1911A or N1912A
identity: '\bN191[12]A\b'
inputs: 2
setup:
  - { send: "*RST", timeout_ms: 30000 }
  - { send: FORM ASC, optional: true }
  # This turns automatic averaging back on, and ends a relative or ratio display.
  - "CONF{input}:POW:AC DEF,DEF,(@{input})"
  # An E9320 sensor then gives the plain average. P-series sensors may refuse it.
  - { send: "SENS{input}:DET:FUNC AVER", optional: true }
  - "UNIT{input}:POW DBM"
  - "SENS{input}:CORR:CSET2:STAT OFF"
  - "SENS{input}:CORR:GAIN2:STAT OFF"
  - { send: "SENS{input}:CORR:DCYC:STAT OFF", optional: true }
  - { send: "CALC{input}:GAIN:STAT OFF", optional: true }
  # Step detection would restart the average at every packet.
  - { send: "SENS{input}:AVER:SDET OFF", optional: true }
  - "INIT{input}:CONT OFF"
  - "TRIG{input}:SOUR IMM"
  - "TRIG{input}:DEL:AUTO ON"
# Only sensors that carry their own calibration factors. An 8480 sensor would read low without its table.
sensor: { send: "SERV:SENS{input}:TYPE?", expect: '^"?((?:N192|E93|E441)\w+)' }
zero: "CAL{input}:ZERO:AUTO ONCE"
tune: "SENS{input}:FREQ {freq_hz}"
read_frequency: "SENS{input}:FREQ?"
average: "SENS{input}:AVER:COUN {count}"
sample_ms: 50
read: "READ{input}? DEF,DEF,(@{input})"
status:
  - { query: "STAT:QUES:POW:COND?", mask: [2, 4], means: overload }
  - { query: "STAT:QUES:POW:COND?", mask: [32, 64], means: needs_zero }
  # A failed calibration, and a failed self-test.
  - { query: "STAT:QUES:CAL:COND?", mask: [2, 4], means: fault }
  - { query: "STAT:QUES:COND?", mask: 512, means: fault }
