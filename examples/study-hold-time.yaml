# Study: how long should a host keep a shared drive?
# spindle sweep study-hold-time.yaml --vary workloads.batch.reserve=1,4,16,64,256
version: 1
duration: 60s

hosts:
  iop0: { type: cray-iop }
  iop1: { type: cray-iop }
controllers:
  dcu0: { type: dcu-5, host: iop0 }
  dcu1: { type: dcu-5, host: iop1 }
drives:
  disk: { type: dd-49, a: dcu0/0, b: dcu1/0 }

workloads:
  # Reads a track at a time. It lets go after `reserve` of them, and then leaves the drive free for 2 ms.
  batch: { host: iop0, pattern: sequential, sectors: 42, reserve: 16, yield: 2ms }
  query: { host: iop1, pattern: random, think: 20ms }
