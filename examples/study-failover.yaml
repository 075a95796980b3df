# Study: one host has two controllers on a DD-49, and the cable of the first is cut.
# Add --interval 200ms to see the gap.
version: 1
duration: 10s

hosts:
  iop: { type: cray-iop }
controllers:
  main: { type: dcu-5, host: iop }
  spare: { type: dcu-5, host: iop }
drives:
  disk: { type: dd-49, a: main/0, b: spare/0 }

workloads:
  # The cut leaves port a holding the drive, so port b has to steal it.
  load: { host: iop, pattern: random, writes: 0.3, path: failover, pathTimeout: 1s, onBusy: steal, stealAfter: 1s }

faults:
  - { type: cable-cut, drive: disk, port: a, at: 3s }
