version: 1
title: The cost of the search, 3x4
note: These are the operations that our searches take; the paper's are MATLAB's.
y: flops
options: -M 3 -N 4 -T 3 --cfo 0.1333 --measure search --snr 0:20:2 --min-errors 1e9 --max-bits 3e5
panels:
  - curves:
      exhaustive, R = {1|2}: --code mduc:L={8|64} --detector blind:search=exhaustive
      bound intersection, R = {1|2}: --code mduc:L={8|64} --detector blind:search=bid
    claims:
      - {what: "exhaustive over bound intersection, R = 2, 10 dB", paper: "> 2",
         of: "exhaustive, R = 2", over: "bound intersection, R = 2", at: 10}
