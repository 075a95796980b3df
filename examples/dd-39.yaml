# One DD-39 cabinet and no workload, for the console: spindle console dd-39.yaml
version: 1
hosts:
  iop: { type: cray-iop }
controllers:
  dcu: { type: dcu-5, host: iop }
drives:
  disk: { type: dd-39, a: dcu/0 }
