# Four CDC 819s seek at once but transfer one at a time: see pathWait, and the resource dc.path.
version: 1
duration: 20s

hosts:
  cray: { type: cray-1 }
controllers:
  dc: { type: cray-819, host: cray }
drives:
  disk: { type: cdc-819, count: 4, a: dc }

workloads:
  load: { host: cray, pattern: random, sectors: 4, writes: 0.3 }
