# Two CRAY-1s, each with its own 819 controller, contend for one dual-ported CDC 819.
version: 1
duration: 10s

hosts:
  cray0: { type: cray-1 }
  cray1: { type: cray-1 }

controllers:
  dc0: { type: cray-819, host: cray0 }
  dc1: { type: cray-819, host: cray1 }

drives:
  disk: { type: cdc-819, a: dc0/0, b: dc1/0 }

workloads:
  # Reads a whole cylinder at a time, then leaves the drive free for 2 ms.
  batch: { host: cray0, pattern: sequential, sectors: 180, yield: 2ms }
  query: { host: cray1, pattern: random, sectors: 1, writes: 0.3, think: 50ms }
