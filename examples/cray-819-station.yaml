# A CRAY-1 and a station share one 819 controller, function by function, and one drive's arm.
version: 1
duration: 10s

hosts:
  cray: { type: cray-1 }
  mini: { type: station }

controllers:
  # The two share the controller's reservation, so nothing keeps one from moving the arm under the other.
  dc: { type: cray-819, host: cray, station: mini }

drives:
  disk: { type: cdc-819, a: dc/0 }

workloads:
  batch: { host: cray, pattern: sequential, sectors: 180 }
  spool: { host: mini, pattern: random, sectors: 1, writes: 0.5, think: 50ms }
