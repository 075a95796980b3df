# The largest Cray I/O Subsystem: 48 DD-49s, all streaming.
version: 1
duration: 5s

# `count` makes a group: iop0, iop1, iop2. Member i of one group gets member i mod M of the group that it names.
hosts:
  iop: { type: cray-iop, count: 3 }
controllers:
  dcu: { type: dcu-5, count: 12, host: iop }
drives:
  disk: { type: dd-49, count: 48, a: dcu }

workloads:
  # One stream for each drive.
  load: { host: iop, pattern: sequential, sectors: 336 }
