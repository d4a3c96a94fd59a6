# SPDX-License-Identifier: GPL-3.0-or-later
# The conda package, made from this checkout: rattler-build build --recipe conda
package:
  name: gnuradio-diffmimo
  version: 0.2.0

source:
  path: ..

build:
  number: 0
  skip: not linux
  script:
    - >-
      cmake -S . -B build-package -G Ninja $CMAKE_ARGS
      -DCMAKE_INSTALL_PREFIX="$PREFIX" -DCMAKE_INSTALL_LIBDIR=lib -DGR_PYTHON_DIR="$SP_DIR"
    - cmake --build build-package -j "$CPU_COUNT"
    # A package that lacks the software USRP would be a surprise.
    - test -d build-package/uhd-modules
    - cmake --install build-package

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - ${{ stdlib('c') }}
    - cmake >=3.20
    - ninja
    - pkg-config
  host:
    - eigen
    - fftw
    - fmt
    - gmp
    - gnuradio-core 3.10.*
    # Only used at run time, but each of its builds fixes the VOLK and Python that we must build for.
    - gnuradio-soapy
    - gnuradio-uhd
    - libboost-devel
    - libhwy
    - numpy
    - pybind11
    - pybind11-abi
    - python
    - pyyaml
    - spdlog
    - uhd
    - volk
  run:
    - gnuradio-soapy
    - gnuradio-uhd
    - matplotlib-base
    - numpy
    - python
    - pyyaml
    - tqdm

tests:
  - script:
      - head -c 100000 /dev/urandom >sent
      - diffmimo link --channel multipath:taps=10 --snr 25 --in sent --out received
      - cmp sent received
      - diffmimo doctor

about:
  summary: Differential MIMO-OFDM for GNU Radio
  description: >-
    A modem that needs no pilot carriers and no channel feedback: its blocks for GNU Radio Companion,
    Python and C++, the diffmimo command, and a virtual USRP.
  license: GPL-3.0-or-later
  license_file: LICENSE
