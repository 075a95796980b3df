# Study: four DD-49s stream through one DCU-5. What saturates first, as the drives get faster or the host slower?
# Try --set drives.disk.rpm=10800, or --set hosts.iop.interruptLatency=500us, and read the bottleneck.
version: 1
duration: 2s

hosts:
  iop: { type: cray-iop }
controllers:
  dcu: { type: dcu-5, host: iop }
drives:
  disk: { type: dd-49, count: 4, a: dcu, rpm: 3600 }

workloads:
  # Each stream reads one cylinder over and over, so that no time goes on seeks.
  load: { host: iop, pattern: sequential, sectors: 42, span: 336 }
