version: 1
title: The static alpha of eq. 35, against the length of a frame
command: design
x: data_words
y: alpha_a35
xscale: log
options: -N 1 --code adsm:L=4
curves:
  M = 2: -M 2 -W {12|40|102|302|1002}
  M = 4: -M 4 -W {14|34|80|304|1004}
  M = 8: -M 8 -W {18|38|160|308|1008}
  M = 16: -M 16 -W {26|116|320|1016}
  M = 64: -M 64 -W {94|364|1280}
panels:
  - title: Sparse basis
    options: --basis sparse
    claims:
      - {what: "sparse, M = 4, W = 20 M", paper: 0.797 +- 0.01, of: M = 4, at: 76}
      - {what: "sparse, M = 64, W = 20 M", paper: 0.801 +- 0.01, of: M = 64, at: 1216}
  - title: Dense basis
    options: --basis dense
    claims:
      - {what: "dense, M = 4, W = 20 M", paper: 0.810 +- 0.01, of: M = 4, at: 76}
      - {what: "dense, M = 16, W = 20 M", paper: 0.855 +- 0.01, of: M = 16, at: 304}
      - {what: "dense, M = 64, W = 20 M", paper: 0.919 +- 0.01, of: M = 64, at: 1216}
