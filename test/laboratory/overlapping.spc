# Three devices; requests that tie in time, overlap, straddle sectors and lie far past a small span.
0,0,4096,W,0.000
0,3,1000,R,0.000
1,7,6000,W,0.000
0,1,512,W,0.004
2,900001,2048,R,0.030
1,8,4096,R,0.020
2,900000,5000,W,0.250
0,0,8192,R,1.200
