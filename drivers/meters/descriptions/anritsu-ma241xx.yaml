# Anritsu MA24106A, written from its user guide. The MA24108A, MA24118A and MA24126A are taken to be alike.
name: Anritsu MA241xx
protocol: plain
identify: IDN?
identity: '\bMA241(06|08|18|26)A\b'
usb_ids: ["0b5b"]
setup:
  # The first START has no reply, and later ones have OK.
  - START
  # The short aperture on the MA24106A, and the continuous average on the others.
  - { send: LAT, optional: true }
  - { send: CHMOD 0, optional: true }
zero: { send: ZERO, expect: "^OK$" }
tune: "FREQ {freq_ghz}"
read_frequency: FREQ?
# The guide gives the time to a reply. The aperture is a low estimate.
sample_ms: 70
aperture_ms: 10
# PWR? could give a result from before the call.
read: NPWR?
markers: { fault: "^E" }
