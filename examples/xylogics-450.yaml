# One Xylogics 450 with a CDC 9762 and no workload, for the console: spindle console xylogics-450.yaml
version: 1
hosts:
  bus: { type: multibus }
controllers:
  xy: { type: xylogics-450, host: bus }
drives:
  disk: { type: cdc-9762, a: xy/0 }
