version: 1
title: The alphas that the rules choose, 4x4, 12 bits in a slot, 1 km/h
note: The paper draws one run word by word; this is the mean over the words so far, in many runs.
x: data_words
y: mean_alpha
options: >
  -M 4 -N 4 --code duc:L=4096,u=1/575/1059/1921 --detector paper --measure tracking
  --fft 32 --cp 16 --carriers 16 --channel mmwave:rate=198e6,speed=1
  --sweep W=9/14/24/54/104/204/404 --min-errors 1e9 --max-bits 5e5
curves:
  static, eq. 17 for W = 404: --alpha 0.905
  quasi-static, eq. 29: --alpha quasi-static
  adaptive, eq. 30: --alpha adaptive
panels:
  - title: "{20|40} dB"
    options: --snr {20|40}
