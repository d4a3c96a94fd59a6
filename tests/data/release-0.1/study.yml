version: 1
title: A study written for release 0.1.0
note: It uses every key of a description.
columns: 2
panels:
  - title: N = {2|4}
    options: -M 4 -N {2|4} --snr 0:20:5 --floor 1e-3 --max-bits 2e4
    curves:
      coherent: --code sm:L=4 --detector coherent
      alpha {0.5|0.8}: --code adsm:L=4 --detector paper --alpha {0.5|0.8}
    claims:
      - {what: dB lost at 5e-2, paper: < 9, of: alpha 0.8, minus: coherent, reaches: 5e-2}
  - title: Distances
    command: info
    x: tx_antennas
    y: med
    xscale: log
    yscale: linear
    curves:
      DUC: [-M 2 --code duc:L=16, -M 4 --code duc:L=16]
