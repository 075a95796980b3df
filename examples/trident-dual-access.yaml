# Two hosts contend for one Trident T-300, each through its own 1150 formatter.
version: 1
duration: 10s

hosts:
  mini0: { type: trident-host }
  mini1: { type: trident-host }
controllers:
  fmt0: { type: trident-1150, host: mini0 }
  fmt1: { type: trident-1150, host: mini1 }
drives:
  # Dual access is Spindle's invention: CalComp's manual has no reserve or release.
  disk: { type: t-300, a: fmt0/0, b: fmt1/0 }

workloads:
  # Reads four tracks at a time, then leaves the drive free for 2 ms.
  batch: { host: mini0, pattern: sequential, sectors: 128, yield: 2ms }
  # Wants one record now and then. When Select shows Busy it asks again every millisecond.
  query: { host: mini1, pattern: random, sectors: 1, writes: 0.3, think: 50ms }
