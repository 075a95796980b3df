# Study: from 1 to 48 drives, DD-29 against DD-49.
# spindle sweep study-scaling.yaml --vary drives.disk.count=1,4,16,48 --vary drives.disk.type+controllers.dcu.type=dd-29+dcu-4,dd-49+dcu-5
version: 1
duration: 3s

hosts:
  iop: { type: cray-iop, count: 3 }
controllers:
  dcu: { type: dcu-5, count: 12, host: iop }
drives:
  disk: { type: dd-49, count: 16, a: dcu }

workloads:
  load: { host: iop, pattern: sequential, sectors: 42 }
