version: 1
title: The tracker's error against speed, at 30 dB
note: The paper does not give its SNR. The static alpha is the best of four at each point.
x: speed
y: tracking_error
options: >
  --detector paper --fft 32 --cp 16 --carriers 16 --channel mmwave:rate=198e6 --snr 30
  --measure tracking --sweep speed=0/10/40/100 --min-errors 1e9 --max-bits 1.5e5
curves:
  best static: --alpha {0.01|0.3|0.6|0.9}
  quasi-static: --alpha quasi-static
  adaptive: --alpha adaptive
  joint (ours): --detector joint
panels:
  - title: 4x4, 12 bits
    options: -M 4 -N 4 -W 200 --code duc:L=4096,u=1/575/1059/1921
  - title: 8x8, 4 bits
    options: -M 8 -N 8 -W 400 --code duc:L=16,u=1/5/5/5/5/5/6/7
  - title: 16x16, 11 bits
    options: >
      -M 16 -N 16 -W 320
      --code duc:L=2048,u=1/446/516/555/609/640/644/694/712/718/723/724/724/772/787/805
