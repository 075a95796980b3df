# Program: Disk Paxos, two hosts over three drives. A host that forgets its block in a crash can choose twice.
# To see it: spindle explore disk-paxos.yaml
# The cure: --set workloads.paxos.params.recover=true
version: 1
duration: 3s

hosts:
  left: { type: cray-iop }
  right: { type: cray-iop }
controllers:
  dcu0: { type: dcu-5, host: left }
  dcu1: { type: dcu-5, host: right }
drives:
  disk0: { type: dd-49, a: dcu0/0, b: dcu1/0 }
  disk1: { type: dd-49, a: dcu0/1, b: dcu1/1 }
  disk2: { type: dd-49, a: dcu0/2, b: dcu1/2 }

workloads:
  paxos:
    host: [left, right]
    program: disk-paxos.ts
    params: { recover: false }
    # A host that stops with a drive reserved must not keep the other out for good.
    onBusy: steal
    stealAfter: 100ms
    retryDelay: 5ms
