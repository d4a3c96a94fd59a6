version: 1
title: 4x4 at 60 GHz, 12 bits in a slot
note: >
  To save time there are 16 carriers, not 339, in slots as long as those of 802.11ad, and W is
  100 M, not 1000 M. The paper's N-ADSM has 11 bits; with the DFT basis two of its words are equal.
options: >
  -M 4 -N 4 -W 400 --code duc:L=4096,u=1/575/1059/1921 --detector paper --alpha quasi-static
  --fft 32 --cp 16 --carriers 16 --channel mmwave:rate=198e6
  --snr 10:45:5 --min-errors 2e4 --max-bits 4e6 --floor 1e-4
panels:
  - curves:
      coherent SM: --code sm:L=1024 --detector coherent -W 20 --max-bits 1e6
      coherent BLAST: --code blast:L=8 --detector coherent -W 20 --max-bits 1e6
      N-DUC, static: --alpha static
      N-DUC, quasi-static: ""
      N-ADSM, P = 2: --code adsm:L=16,O=2 --basis gsp:2
      N-DUC, adaptive, 5 km/h: --alpha adaptive --sweep speed=5
      our factors and joint: --code duc:L=4096 --detector joint --alpha adaptive
