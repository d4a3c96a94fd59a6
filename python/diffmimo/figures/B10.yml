version: 1
title: Error floors against speed, 8x8, 30 dB
note: >
  The paper's case has 4 bits, where our floors are too low to measure. The best static alpha is
  that of three with the fewest errors. There are 16 carriers, not 339, and W is 100 M.
x: speed
options: >
  -M 8 -N 8 -W 800 --detector paper --fft 32 --cp 16 --carriers 16 --channel mmwave:rate=198e6
  --snr 30 --sweep speed=100/80/60/40/20/10 --min-errors 2e4 --max-bits 3e6 --floor 1e-5
curves:
  static, eq. 17: --alpha static
  best static: --alpha {0.01|0.2|0.4}
  adaptive: --alpha adaptive
  joint (ours): --detector joint
panels:
  - title: 4 bits in a slot
    options: --code duc:L=16,u=1/5/5/5/5/5/6/7
  - title: 8 bits in a slot
    options: --code duc:L=256,u=1/84/87/88/89/91/91/97
    claims:
      - {what: adaptive over the best static at 100 km/h, paper: < 1,
         of: adaptive, over: best static, at: 100}
      - {what: adaptive over eq. 17 at 100 km/h, paper: < 1,
         of: adaptive, over: "static, eq. 17", at: 100}
