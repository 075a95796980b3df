# Two Cray I/O Processors contend for a DD-39, though they want different drives in its cabinet.
version: 1
seed: 1
duration: 10s

hosts:
  iop0: { type: cray-iop }
  iop1: { type: cray-iop }

controllers:
  dcu0: { type: dcu-5, host: iop0 }
  dcu1: { type: dcu-5, host: iop1 }

drives:
  # Three units of 100,800 sectors, each with its own arm. A port reserves all three at once.
  cabinet: { type: dd-39, a: dcu0/0, b: dcu1/0 }

workloads:
  # Streams through unit 0, a cylinder at a time.
  batch: { host: iop0, pattern: sequential, sectors: 120, span: 100800, yield: 2ms }
  # Uses only unit 2, so it never moves the batch's arm, but it still waits for the port.
  # Try --set workloads.query.start=0 to make them share an arm too.
  query: { host: iop1, pattern: random, start: 201600, span: 100800, writes: 0.3, think: 20ms }
