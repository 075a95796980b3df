# Eight Tridents seek at once and share one data path; try --set controllers.fmt.rps=false.
version: 1
duration: 10s

hosts:
  mini: { type: trident-host }
controllers:
  # With rotational position sensing, the formatter is free while a drive waits for its record.
  fmt: { type: trident-1150, host: mini, rps: true }
drives:
  disk: { type: t-80, count: 8, a: fmt }

workloads:
  # One stream for each drive.
  load: { host: mini, pattern: random, sectors: 2, writes: 0.3 }
