version: 1
title: Against coherent receivers, 4 users
note: Rates are those of the second sub-block, which except for mmse is 32 slots long to save time.
x: rx_antennas
y: second_ber
xscale: linear
options: >
  -M 4 --code stbc-sm:users=4,rotate=0,slots=32,blocks=2 --carriers 16 --sweep N=20:200:20
  --min-errors 2000 --max-bits 3e6 --floor 1e-4
curves:
  paper: --detector paper
  least squares: --detector ls
  known channel: --detector coherent
  mmse (ours): --code stbc-sm --detector mmse --sweep N=12/16/20/30/40/60/80/100/120/140/160/180
panels:
  - title: "{0|20} dB"
    options: --snr {0|20}
    claims:
      - {what: paper over least squares with 60 antennas, paper: 1 +- 0.2,
         of: paper, over: least squares, at: 60}
      - {what: paper over a known channel with 60 antennas, of: paper, over: known channel, at: 60}
