version: 1
title: 2x2 at 60 GHz, 8 bits in a slot
note: >
  To save time there are 16 carriers, not 339, in slots as long as those of 802.11ad, and W is
  100 M, not 1000 M.
options: >
  -M 2 -N 2 -W 200 --code duc:L=256,u=1/75 --detector paper --fft 32 --cp 16 --carriers 16
  --channel mmwave:rate=198e6 --snr 10:60:5 --min-errors 2e4 --max-bits 8e6 --floor 1e-4
panels:
  - curves:
      coherent SM: --code sm:L=128 --detector coherent -W 10
      coherent BLAST: --code blast:L=16 --detector coherent -W 10
      S-DOSTC: -T 2 -W 10 --code ostbc:L=256 --alpha 0 --max-bits 2e5 --floor 3e-3
      N-DUC, static: --alpha static
      N-DUC, quasi-static: --alpha quasi-static
      N-DUC, adaptive, 5 km/h: --sweep speed=5
      N-DUC, joint, 5 km/h (ours): --sweep speed=5 --detector joint
