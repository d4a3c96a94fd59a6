# All that ./run needs, from conda-forge. It is the way for a Linux without apt, or without root:
#
#   conda env create -f environment.yml && conda activate diffmimo && ./run demo
name: diffmimo
channels:
  - conda-forge
  - nodefaults
dependencies:
  # To build
  - cxx-compiler
  - c-compiler
  - cmake >=3.20
  - ninja
  - pkg-config
  - gnuradio-core 3.10.*
  - eigen
  - fftw
  - gmp
  - libboost-devel
  - libhwy
  - pybind11
  - pybind11-abi
  - uhd
  # To run
  - gnuradio-grc
  - gnuradio-qtgui
  - gnuradio-soapy
  - gnuradio-uhd
  - matplotlib-base
  - numpy
  - pyyaml
  # Later builds are for Qt 6. The solver takes them for GNU Radio's Qt 5, and its plots then abort.
  - qwt 6.3.0 *_0
  - tqdm
  # To test and to benchmark
  - benchmark
  - distributed
  - gtest
  - jsonschema
  - liquid-dsp
  - pytest
  - pytest-xdist
  - scipy
  - soapysdr
  # To build the manual as a site
  - doxygen
  - mkdocs
