version: 1
title: The code families, with the joint detector and ten taps
options: --detector joint --channel multipath:taps=10 --min-errors 2000 --max-bits 1.5e6
columns: 4
claims:
  - {what: dB for 1e-3, reaches: 1e-3}
panels:
  - title: 2x2, 2 bits in a slot, {at rest|Doppler 0.01}
    options: -M 2 -N 2 --snr 6:21:3 --doppler {0|0.01}
    curves:
      "{duc:L=4|ostbc:L=2}, T = 1": --code {duc:L=4|ostbc:L=2}
      "{ostbc:L=4|duc:L=16|tast:Q=2,L=4}, T = 2": -T 2 --code {ostbc:L=4|duc:L=16|tast:Q=2,L=4}
  - title: 2x2, 4 bits in a slot, {at rest|Doppler 0.01}
    options: -M 2 -N 2 --snr 14:32:3 --doppler {0|0.01}
    curves:
      "{duc:L=16|adsm:L=8|ostbc:L=4}, T = 1": --code {duc:L=16|adsm:L=8|ostbc:L=4}
      star-qam:L=8,rings=2, T = 1: --code star-qam:L=8,rings=2
      tast:Q=8,L=16, T = 2: -T 2 --code tast:Q=8,L=16
  - title: 4x4, 2 bits in a slot, {at rest|Doppler 0.01}
    options: -M 4 -N 4 --snr 2:14:2 --doppler {0|0.01}
    curves:
      duc:L={4|16|256}, T = {1|2|4}: -T {1|2|4} --code duc:L={4|16|256}
      "{tast:Q=8,L=8|dsm:L=2}, T = 4": -T 4 --code {tast:Q=8,L=8|dsm:L=2}
  - title: 4x4, 4 bits in a slot, {at rest|Doppler 0.01}
    options: -M 4 -N 4 --snr 8:20:2 --doppler {0|0.01}
    curves:
      "{duc:L=16|adsm:L=4|dicyclic:L=8}, T = 1": --code {duc:L=16|adsm:L=4|dicyclic:L=8}
      "{duc:L=256|dsm:L=8}, T = {2|4}": -T {2|4} --code {duc:L=256|dsm:L=8}
  - title: 4x4, 8 bits in a slot, {at rest|Doppler 0.01}
    options: -M 4 -N 4 --snr 12:24:2 --doppler {0|0.01}
    curves:
      "{duc:L=256|adsm:L=8,O=2|duc:L=128,rings=2}, T = 1": >
        --code {duc:L=256|adsm:L=8,O=2|duc:L=128,rings=2}
  - title: 16x4, 6 bits in a slot, {at rest|Doppler 0.01}
    options: -M 16 -N 4 --snr 8:20:2 --doppler {0|0.01}
    curves:
      "{duc:L=64|adsm:L=4}, T = 1": --code {duc:L=64|adsm:L=4}
