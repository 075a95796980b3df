# Study: the fewest DD-49s that serve 600 requests a second, a tenth of them large, with p99 under 200 ms.
# spindle solve study-sizing.yaml --min drives.disk.count=1..48 --where 'total.latencyMs.p99 < 200' --seeds 3
version: 1
duration: 12s
warmup: 2s

hosts:
  iop: { type: cray-iop, count: auto }
controllers:
  dcu: { type: dcu-5, count: auto, host: iop }
drives:
  disk: { type: dd-49, count: 24, a: dcu }
uplinks:
  memory: { rate: 100MB/s, hosts: iop } # our assumption

workloads:
  # Nine requests in ten are of one sector, and the tenth is of a track.
  load: { host: iop, pattern: random, totalRate: 600, sectors: { 1: 9, 42: 1 } }
