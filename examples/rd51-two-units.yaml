# A DECmate II's two Winchester units wait for one RD51D, which serves one command at a time.
version: 1
seed: 1
duration: 60s # virtual time

hosts:
  decmate: { type: decmate-ii }

controllers:
  hd: { type: rd51d, host: decmate }

drives:
  system: { type: rd51, a: hd/0 }
  archive: { type: st-506, a: hd/1 }

workloads:
  # Fetches or saves a few blocks of a document now and then. Its wait for the controller shows as pathWait.
  editor: { host: decmate, drives: system, pattern: random, sectors: 2, writes: 0.3, think: 250ms }
  # Writes a track at a time. The 6120 moves every byte itself, so each block costs a revolution and a sector.
  backup: { host: decmate, drives: archive, pattern: sequential, sectors: 16, writes: 1 }
