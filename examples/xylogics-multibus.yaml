# One to four Xylogics 450s fill a Multibus: see each bus in the resources, and pathWait in the breakdown.
# A streaming CDC 9766 needs half of the bus, so a third and a fourth controller add only waiting.
version: 1
duration: 1s

hosts:
  one: { type: multibus }
  two: { type: multibus }
  three: { type: multibus }
  four: { type: multibus }

controllers:
  xy-one: { type: xylogics-450, count: 1, host: one, throttle: 128, addressing: 24 }
  xy-two: { type: xylogics-450, count: 2, host: two, throttle: 128, addressing: 24 }
  xy-three: { type: xylogics-450, count: 3, host: three, throttle: 128, addressing: 24 }
  xy-four: { type: xylogics-450, count: 4, host: four, throttle: 128, addressing: 24 }

drives:
  disk-one: { type: cdc-9766, count: 1, a: xy-one }
  disk-two: { type: cdc-9766, count: 2, a: xy-two }
  disk-three: { type: cdc-9766, count: 3, a: xy-three }
  disk-four: { type: cdc-9766, count: 4, a: xy-four }

workloads:
  # Each drive is read five tracks at a time.
  one: { host: one, pattern: sequential, sectors: 160 }
  two: { host: two, pattern: sequential, sectors: 160 }
  three: { host: three, pattern: sequential, sectors: 160 }
  four: { host: four, pattern: sequential, sectors: 160 }
