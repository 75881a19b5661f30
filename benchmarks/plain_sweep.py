"""The script that an engineer would write: no error checks, no read-back, no recording.

Usage: plain_sweep.py POINTS SETTLE_MS RADIO METER...
"""
import sys
import time

import pyvisa


def connect(address):
    if address.startswith("tcp://"):
        host, port = address[6:].split(":")
        name = f"TCPIP::{host}::{port}::SOCKET"
    else:
        name = f"ASRL{address}::INSTR"
    return manager.open_resource(name, timeout=5000, read_termination="\n", write_termination="\n")


manager = pyvisa.ResourceManager("@py")
points, settle_s = int(sys.argv[1]), float(sys.argv[2]) / 1000
radio, *meters = map(connect, sys.argv[3:])
for meter in meters:
    meter.write("SENS:AVER:COUN 16")
for point in range(points):
    hz = (5000 + point % 1000) * 1_000_000
    radio.write(f'SOUR:MODE "M{point // 1000}"')
    radio.write(f"SOUR:FREQ {hz}")
    radio.write(f"SOUR:CHA {2 ** len(meters) - 1}")
    radio.write("SOUR:POW 16")
    radio.write("OUTP ON")
    radio.query("*OPC?")
    if settle_s:
        time.sleep(settle_s)
    powers = []
    for meter in meters:
        meter.write(f"SENS:FREQ {hz}")
        powers.append(float(meter.query("READ?")) + 10)
    radio.write("OUTP OFF")
    assert min(powers) > 15, powers
    print(hz, *powers)
radio.query("*OPC?")
