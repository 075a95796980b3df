# Study: from 1 to 48 drives behind one channel, DD-29 against DD-49.
# spindle sweep study-scaling.yaml --vary drives.disk.count=1,4,8,12,16,24,32,48 --metric total.mbitPerSecond
version: 1
duration: 1500ms
warmup: 300ms

hosts:
  iop: { type: cray-iop, count: auto }
controllers:
  dcu: { type: dcu-5, count: auto, host: iop }
drives:
  disk: { type: dd-49, count: 16, a: dcu }
uplinks:
  # Our assumption: all data crosses one channel of 100 MB/s to the mainframe.
  memory: { rate: 100MB/s, hosts: iop }

workloads:
  # Two requests are outstanding, so that a drive goes on to the next while the last is still crossing.
  load: { host: iop, pattern: sequential, sectors: 42, depth: 2 }
