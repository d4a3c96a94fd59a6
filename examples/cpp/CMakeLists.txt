# SPDX-License-Identifier: GPL-3.0-or-later
# Against the installed module: cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX
cmake_minimum_required(VERSION 3.20)
project(diffmimo-loopback LANGUAGES CXX C)

find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks)
find_package(gnuradio-diffmimo 0.1 REQUIRED)

add_executable(loopback loopback.cc)
target_link_libraries(loopback PRIVATE gnuradio::gnuradio-diffmimo gnuradio::gnuradio-blocks)

add_executable(plain plain.cc)
target_link_libraries(plain PRIVATE gnuradio::gnuradio-diffmimo)
