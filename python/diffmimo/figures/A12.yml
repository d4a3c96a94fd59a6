version: 1
title: The codes of fig. 8 in motion, on 16 carriers with ten taps
note: The square DUC with a known channel has 65,536 words, so its curve ends early.
options: >
  -M 4 -N 4 -W 80 --fft 32 --cp 16 --carriers 16 --channel multipath:taps=10 --detector paper
  --snr 0:32:4 --min-errors 1e4 --max-bits 4e6 --floor 3e-5
curves:
  coherent SM: --code sm:L=4 --detector coherent
  N-DUC: --code duc:L=16,u=1/3/5/7 --alpha 0.81
  N-ADSM: --code adsm:L=4 --alpha 0.797
  star 16-QAM: -M 1 --code star-qam:L=8,rings=2 --alpha 0
  coherent S-DUC: -T 4 -W 8 --code duc:L=65536 --detector coherent --max-bits 5e4 --floor 1e-2
  N-DUC, joint (ours): --code duc:L=16,u=1/3/5/7 --detector joint
panels:
  - title: Doppler {0.001|0.01}
    options: --doppler {0.001|0.01}
