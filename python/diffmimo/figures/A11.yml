version: 1
title: Mutual information, N = 4
note: >
  As in the paper, a differential code's curve is that with a known channel, moved by 3.01 dB.
  Capacity, beamforming and star QAM are left out, and so is the square DUC of 65,536 words.
x: differential_snr_db
y: information
options: >
  -N 4 --carriers 16 --detector paper --measure information
  --snr -15:15:2.5 --min-errors 1e9 --max-bits 1e5
panels:
  - title: M = 4
    options: -M 4 -W 8
    curves:
      coherent SM: --code sm:L=4 --detector coherent
      N-ADSM: --code adsm:L=4
      N-DUC: --code duc:L=16,u=1/3/5/7
      N-ADSM, T = 2: -T 2 --code adsm:L=64
      coherent BLAST: --code blast:L=2 --detector coherent
  - title: M = {64|1024}
    options: -M {64|1024} -W {96|1152}
    curves:
      coherent SM: --code sm:L=4 --detector coherent
      N-ADSM: --code adsm:L=4
