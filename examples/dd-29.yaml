# One DD-29 and no workload, for the console: spindle console dd-29.yaml
version: 1
hosts:
  iop: { type: cray-iop }
controllers:
  dcu: { type: dcu-4, host: iop }
drives:
  disk: { type: dd-29, a: dcu/0 }
