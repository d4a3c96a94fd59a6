version: 1
title: The three detectors at rest and in motion
options: --channel multipath:taps=10 --min-errors 2000 --max-bits 1.5e6
columns: 4
curves:
  "{paper|locked|joint}": --detector {paper|locked|joint}
panels:
  - title: "{2x2|4x4|64x4 ADSM}, at rest"
    options: --preset {2x2|4x4|64x4} --snr {10:34:4|4:16:2|10:20:2}
  - title: 16x16, 11 bits, 60 GHz, at rest
    options: --preset wigig -M 16 -N 16 --code duc:L=2048 --channel mmwave --snr 0:8:2
  - title: at {30|16|18} dB
    x: doppler
    options: >
      --preset {2x2|4x4|64x4} --snr {30|16|18} --sweep
      doppler=0/{0.005/0.01/0.02/0.03/0.05|0.005/0.01/0.015/0.02/0.03|1e-4/2e-4/4e-4/7e-4/1e-3}
  - title: at 4 dB
    x: speed
    options: >
      --preset wigig -M 16 -N 16 --code duc:L=2048 --channel mmwave --snr 4
      --sweep speed=0/10/25/50/75/100
