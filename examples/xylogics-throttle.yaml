# Interleave against throttle on the Xylogics 450: DMA bursts that are too short lose revolutions.
# Each Multibus has one controller and one Eagle, which passes a sector every 323 µs. See each drive's lost revolutions,
# or try: spindle sweep xylogics-throttle.yaml --vary controllers.xy-tight.throttle=2,4,8,16,128 \
#           --vary drives.tight.interleave=1,2,3 --metric workloads.tight.mbitPerSecond
version: 1
duration: 2s

hosts:
  bus-wide: { type: multibus }
  bus-tight: { type: multibus }
  bus-interleaved: { type: multibus }

controllers:
  # `throttle` is the DMA cycles in a burst. A sector needs the bus for 262 µs at 128, and for 640 µs at 2.
  xy-wide: { type: xylogics-450, host: bus-wide, throttle: 128 }
  xy-tight: { type: xylogics-450, host: bus-tight, throttle: 2 }
  xy-interleaved: { type: xylogics-450, host: bus-interleaved, throttle: 2 }

drives:
  wide: { type: fujitsu-2351, a: xy-wide }
  # The FIFO fills after a few sectors, and the next has gone by before there is room for it.
  tight: { type: fujitsu-2351, a: xy-tight }
  # At 2:1 a sector comes every 645 µs, which the short bursts can just keep up with.
  interleaved: { type: fujitsu-2351, a: xy-interleaved, interleave: 2 }

workloads:
  # Each reads its first four tracks again and again.
  wide: { host: bus-wide, pattern: sequential, sectors: 184, span: 184 }
  tight: { host: bus-tight, pattern: sequential, sectors: 184, span: 184 }
  interleaved: { host: bus-interleaved, pattern: sequential, sectors: 184, span: 184 }
