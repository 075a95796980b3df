# One formatted RD51 and no workload, for the console: spindle console rd51.yaml
version: 1
hosts:
  decmate: { type: decmate-ii }
controllers:
  hd: { type: rd51d, host: decmate }
drives:
  disk: { type: rd51, a: hd/0 }
