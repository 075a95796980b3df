# Eight Trident T-80s on one 1150 formatter and no workload, for the console: spindle console trident-eight.yaml
version: 1
hosts:
  mini: { type: trident-host }
controllers:
  fmt: { type: trident-1150, host: mini, buffer: 4096 }
drives:
  disk: { type: t-80, count: 8, a: fmt }
