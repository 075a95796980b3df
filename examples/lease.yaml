# Program: a lease without a fence. Pause the leader at the wrong moment, and it writes over its successor's data.
# To see it: spindle explore lease.yaml
# The cure: --set workloads.lease.params.fence=true
version: 1
duration: 2s

hosts:
  left: { type: cray-iop }
  right: { type: cray-iop }
controllers:
  dcu0: { type: dcu-5, host: left }
  dcu1: { type: dcu-5, host: right }
drives:
  disk: { type: dd-49, a: dcu0/0, b: dcu1/0 }

workloads:
  lease:
    host: [left, right]
    program: lease.ts
    params: { fence: false }
    # A host that stops with the drive reserved must not keep the other out for good.
    onBusy: steal
    stealAfter: 150ms
    retryDelay: 10ms
