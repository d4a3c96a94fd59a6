# SPDX-License-Identifier: GPL-3.0-or-later

find_package(benchmark REQUIRED)
find_package(Gnuradio 3.10 REQUIRED COMPONENTS fec)
find_library(liquid_library liquid REQUIRED)
add_executable(diffmimo-bench)
add_folders(diffmimo-bench .)
target_link_libraries(diffmimo-bench PRIVATE diffmimo-core benchmark::benchmark_main
                                             gnuradio::gnuradio-fec ${liquid_library})

add_executable(diffmimo-coherent coherent_main.cc)
