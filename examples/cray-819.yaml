# A CRAY-1 and a station on one 819 controller, with no workload, for the console: spindle console cray-819.yaml
version: 1
hosts:
  cray: { type: cray-1 }
  mini: { type: station }
controllers:
  dc: { type: cray-819, host: cray, station: mini }
drives:
  disk: { type: cdc-819, a: dc/0 }
