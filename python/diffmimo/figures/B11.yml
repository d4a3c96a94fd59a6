version: 1
title: 16x16 at 60 GHz
note: >
  To save time there are 16 carriers, not 339, and W is 20 M. BLAST searches 65,536 words, so its
  curves end early.
x: ebn0_db
options: >
  -M 16 -N 16 -W 320 --detector paper --fft 32 --cp 16 --carriers 16 --channel mmwave:rate=198e6
  --code duc:L=2048,u=1/446/516/555/609/640/644/694/712/718/723/724/724/772/787/805
  --snr 2:20:2 --min-errors 5000 --max-bits 4e5 --floor 1e-4
panels:
  - title: At rest
    curves:
      N-DUC, 11 bits: --alpha quasi-static
      N-ADSM, 11 bits: &gsm --code adsm:L=4,O=2 --basis gsp:12
      our factors and joint: &ours --code duc:L=2048 --detector joint
      coherent GSM, 12 bits: --code gsm:P=3,L=2 --detector coherent -W 20 --max-bits 5e4
      coherent BLAST, 16 bits: --code blast:L=2 --detector coherent -W 17 --max-bits 3e3 --floor 1e-2
  - title: 40 km/h; the coherent receivers' estimates are noisy
    options: --sweep speed=40
    curves:
      N-DUC, 11 bits: --alpha adaptive
      N-ADSM, 11 bits: *gsm
      our factors and joint: *ours
      coherent GSM, 12 bits: --code gsm:P=3,L=2 --detector coherent:error=1 -W 20 --max-bits 5e4
      coherent BLAST, 16 bits: >
        --code blast:L=2 --detector coherent:error=1 -W 17 --max-bits 3e3 --floor 1e-2
