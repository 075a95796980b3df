# A Xylogics 450 as a Sun sees it, with an Eagle and a CDC 9762, for the console: spindle console xylogics-sun.yaml
version: 1
hosts:
  sun: { type: multibus, byteOrder: sun } # every port and memory address XOR 1
controllers:
  xy: { type: xylogics-450, host: sun, addressing: 24 }
drives:
  eagle: { type: fujitsu-2351, a: xy/0, driveType: 0, spares: 1, runtBytes: 195 } # Sun's format, with a spare to slip to
  small: { type: cdc-9762, a: xy/1 }
