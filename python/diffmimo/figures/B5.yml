version: 1
title: Error rate against the length of a frame, 2x2, 2 bits in a slot, 30 dB
note: >
  The paper does not name its code, so there are two. The best static alpha is that of three with the
  fewest errors. Long frames give few draws of the channel, and so wide intervals.
x: frame_ratio
xscale: log
options: >
  -M 2 -N 2 --code adsm:L=2 --detector paper --fft 32 --cp 16 --carriers 16 --snr 30
  --min-errors 2e4 --max-bits 4e6
curves:
  static, eq. 17: -W {20|200|2000|20000} --alpha static
  best static: -W {20|200|2000|20000} --sweep alpha=0.05/0.3/0.6
  adaptive: -W {20|200|2000|20000}
  joint (ours): -W {20|200|2000|20000} --detector joint
panels:
  - title: N-ADSM, 10 km/h
    options: --channel mmwave:rate=198e6,speed=10 --max-bits 2e6
  - title: N-ADSM, 40 km/h
    options: --channel mmwave:rate=198e6,speed=40
    claims:
      - {what: adaptive over the best static at W = 100 M, paper: < 1,
         of: adaptive, over: best static, at: 100}
      - {what: adaptive over eq. 17 at W = 100 M, paper: < 1,
         of: adaptive, over: "static, eq. 17", at: 100}
      - {what: N-ADSM at W = 1000 M over W = 100 M, paper: 0.5 to 2,
         of: adaptive, over: adaptive, at: 1000/100}
  - title: N-DUC, 40 km/h
    options: --channel mmwave:rate=198e6,speed=40 --code duc:L=4,u=1/1 --max-bits 4e7
    curves:
      adaptive: -W {20|200|2000|20000}
    claims:
      - {what: N-DUC at W = 1000 M over W = 100 M, paper: 0.5 to 2,
         of: adaptive, over: adaptive, at: 1000/100}
