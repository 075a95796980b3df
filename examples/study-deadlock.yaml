# Study: two hosts copy in opposite directions, and deadlock. The run exits with status 1.
# The cure: --set workloads.back.reserve=request
version: 1
duration: 4s

hosts:
  iop0: { type: cray-iop }
  iop1: { type: cray-iop }
controllers:
  dcu0: { type: dcu-5, host: iop0 }
  dcu1: { type: dcu-5, host: iop1 }
drives:
  red: { type: dd-49, a: dcu0/0, b: dcu1/0 }
  blue: { type: dd-49, a: dcu0/1, b: dcu1/1 }

workloads:
  # Each keeps the drive that it has read until it has written to the other.
  forth: { host: iop0, pattern: copy, drives: [red, blue], sectors: 42, reserve: transaction, think: 5ms }
  back: { host: iop1, pattern: copy, drives: [blue, red], sectors: 42, reserve: transaction, think: 5ms }
