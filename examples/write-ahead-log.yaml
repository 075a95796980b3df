# Program: a write-ahead log that commits too early. A crash then makes recovery install half of a transfer.
# To see it: spindle explore write-ahead-log.yaml
# The cure: --set workloads.bank.params.commitLast=true
version: 1
duration: 2s

hosts:
  iop: { type: cray-iop }
controllers:
  dcu: { type: dcu-5, host: iop }
drives:
  disk: { type: dd-49, a: dcu/0 }

workloads:
  bank:
    host: iop
    program: write-ahead-log.ts
    params: { commitLast: false }
