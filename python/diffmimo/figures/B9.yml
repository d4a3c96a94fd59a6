version: 1
title: 8x8 at 60 GHz
note: >
  To save time there are 16 carriers, not 339, and W is 50 M. The paper lists no factors for 12
  bits, so that code is ours. Its S-DOSTC for eight antennas is left out.
options: >
  -M 8 -N 8 -W 400 --detector paper --fft 32 --cp 16 --carriers 16 --channel mmwave:rate=198e6
  --snr 0:32:4 --min-errors 1e4 --max-bits 2e6 --floor 1e-4
panels:
  - title: 4 bits in a slot
    options: --code duc:L=16,u=1/5/5/5/5/5/6/7
    curves:
      coherent SM: --code sm:L=2 --detector coherent -W 20
      star QAM: -M 1 -W 20 --code star-qam:L=8,rings=2 --alpha 0
      N-DUC, at rest: --alpha quasi-static
      N-DUC, 5 km/h: --sweep speed=5
      ours, 5 km/h: --code duc:L=16 --detector joint --sweep speed=5
  - title: 8 bits in a slot
    options: --code duc:L=256,u=1/84/87/88/89/91/91/97
    curves:
      coherent SM: --code sm:L=32 --detector coherent -W 20
      star QAM: -M 1 -W 20 --code star-qam:L=32,rings=8 --alpha 0
      N-DUC, at rest: --alpha quasi-static
      N-DUC, 5 km/h: --sweep speed=5
      ours, 5 km/h: --code duc:L=256 --detector joint --sweep speed=5
      coherent BLAST: --code blast:L=2 --detector coherent -W 20
  - title: 12 bits in a slot
    options: --code duc:L=4096
    curves:
      coherent SM: --code sm:L=512 --detector coherent -W 20 --max-bits 5e5
      star QAM: -M 1 -W 20 --code star-qam:L=256,rings=16 --alpha 0
      N-DUC, at rest: --alpha quasi-static
      N-DUC, 5 km/h: --sweep speed=5
      ours, 5 km/h: --detector joint --sweep speed=5
