# Two Cray I/O Processors contend for one dual-ported DD-29.
version: 1
duration: 10s

hosts:
  iop0: { type: cray-iop }
  iop1: { type: cray-iop }

controllers:
  dcu0: { type: dcu-4, host: iop0 }
  dcu1: { type: dcu-4, host: iop1 }

drives:
  # Neither port can take a DD-29 from the other: each must wait for a release.
  disk: { type: dd-29, a: dcu0/0, b: dcu1/0 }

workloads:
  # Reads a whole cylinder at a time, then leaves the drive free for 2 ms.
  batch: { host: iop0, pattern: sequential, sectors: 180, yield: 2ms }
  query: { host: iop1, pattern: random, sectors: 1, writes: 0.3, think: 50ms }
