# Two Multibus hosts, each with a Xylogics 450, share one dual-ported Fujitsu Eagle.
version: 1
seed: 1
duration: 3s

hosts:
  server: { type: multibus }
  desk: { type: multibus }

controllers:
  xy0: { type: xylogics-450, host: server }
  xy1: { type: xylogics-450, host: desk }

drives:
  # A driver holds the drive with HDP. The other sees DPB in Read Drive Status, and asks again.
  eagle: { type: fujitsu-2351, a: xy0/0, b: xy1/0 }

workloads:
  # Reads two tracks at a time, then leaves the drive free for 2 ms.
  backup: { host: server, pattern: sequential, sectors: 92, yield: 2ms }
  edit: { host: desk, pattern: random, sectors: 8, writes: 0.3, think: 30ms }
