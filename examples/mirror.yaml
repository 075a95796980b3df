# Program: a mirror over two drives, with the write hole. A crash between two writes leaves the copies different.
# To see it: spindle explore mirror.yaml
# The cure: --set workloads.mirror.params.logIntent=true
version: 1
duration: 2s

hosts:
  iop: { type: cray-iop }
controllers:
  dcu: { type: dcu-5, host: iop }
drives:
  first: { type: dd-49, a: dcu/0 }
  second: { type: dd-49, a: dcu/1 }

workloads:
  mirror:
    host: iop
    program: mirror.ts
    params: { logIntent: false }
