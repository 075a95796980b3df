# Two Cray I/O Processors contend for one dual-ported DD-49.
version: 1
seed: 1
duration: 10s # virtual time

hosts:
  iop0: { type: cray-iop }
  iop1: { type: cray-iop }

controllers:
  dcu0: { type: dcu-5, host: iop0 }
  dcu1: { type: dcu-5, host: iop1 }

drives:
  # Each port is cabled to controller/slot. Only the port that has reserved the drive may use it.
  disk: { type: dd-49, a: dcu0/0, b: dcu1/0 }

workloads:
  # Reads a whole cylinder at a time, then leaves the drive free for 2 ms.
  batch: { host: iop0, pattern: sequential, sectors: 336, yield: 2ms }
  # Wants one sector now and then. When the drive is busy it asks again every millisecond.
  query: { host: iop1, pattern: random, sectors: 1, writes: 0.3, think: 20ms }
