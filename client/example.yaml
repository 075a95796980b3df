# A Xylogics 450 with a blank CDC 9762, for the host in example.c.
version: 1
hosts:
  bus: { type: multibus }
controllers:
  xy: { type: xylogics-450, host: bus }
drives:
  disk: { type: cdc-9762, a: xy/0, formatted: false }
