# One DD-49 and no workload, for the console: spindle console dd-49.yaml
version: 1
hosts:
  iop: { type: cray-iop }
controllers:
  dcu: { type: dcu-5, host: iop }
drives:
  disk: { type: dd-49, a: dcu/0 }
