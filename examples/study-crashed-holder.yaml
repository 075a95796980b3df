# Study: a host crashes with the drive reserved, and the other starves. The run exits with status 1.
# The cure: --set workloads.query.onBusy=steal
version: 1
duration: 10s

hosts:
  iop0: { type: cray-iop }
  iop1: { type: cray-iop }
controllers:
  dcu0: { type: dcu-5, host: iop0 }
  dcu1: { type: dcu-5, host: iop1 }
drives:
  disk: { type: dd-49, a: dcu0/0, b: dcu1/0 }

workloads:
  batch: { host: iop0, pattern: sequential, sectors: 336, yield: 2ms }
  query: { host: iop1, pattern: random, writes: 0.3, think: 20ms }

faults:
  - { type: host-crash, host: iop0, at: 2s }
