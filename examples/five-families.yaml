# One drive of each of the five families, under the same random load.
version: 1
duration: 10s

hosts:
  iop: { type: cray-iop }
  mainframe: { type: cray-1 }
  sun: { type: multibus }
  mini: { type: trident-host }
  decmate: { type: decmate-ii }

controllers:
  dcu: { type: dcu-5, host: iop }
  dc: { type: cray-819, host: mainframe }
  xy: { type: xylogics-450, host: sun }
  formatter: { type: trident-1150, host: mini }
  hd: { type: rd51d, host: decmate }

drives:
  dd49: { type: dd-49, a: dcu }
  cdc819: { type: cdc-819, a: dc }
  eagle: { type: fujitsu-2351, a: xy }
  t80: { type: t-80, a: formatter }
  rd51: { type: rd51, a: hd }

workloads:
  cray-ios: { host: iop, pattern: random, writes: 0.5 }
  cray-819: { host: mainframe, pattern: random, writes: 0.5 }
  xylogics: { host: sun, pattern: random, writes: 0.5 }
  trident: { host: mini, pattern: random, writes: 0.5 }
  rd51d: { host: decmate, pattern: random, writes: 0.5 }
