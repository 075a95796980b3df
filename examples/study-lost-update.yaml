# Study: two hosts add to one counter, and updates are lost. The run exits with status 1.
# The cure: --set workloads.left.reserve=transaction --set workloads.right.reserve=transaction
version: 1

hosts:
  iop0: { type: cray-iop }
  iop1: { type: cray-iop }
controllers:
  dcu0: { type: dcu-5, host: iop0 }
  dcu1: { type: dcu-5, host: iop1 }
drives:
  disk: { type: dd-49, a: dcu0/0, b: dcu1/0 }

workloads:
  # Each reads sector 0, computes for 2 ms and writes it back. In between, it lets go of the drive.
  left: { host: iop0, pattern: update, span: 1, requests: 100, think: 50ms, reserve: request }
  right: { host: iop1, pattern: update, span: 1, requests: 100, think: 70ms, reserve: request }
