# One RD51 that has never been formatted, for the console: spindle console rd51-blank.yaml
version: 1
hosts:
  decmate: { type: decmate-ii }
controllers:
  hd: { type: rd51d, host: decmate }
drives:
  # Add saveImage: my-disk.img to keep what you make, and load it later with image: my-disk.img
  disk: { type: rd51, a: hd/0, formatted: false }
