# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.20)
project(gr-diffmimo VERSION 0.2.0 LANGUAGES CXX C
        DESCRIPTION "Differential MIMO-OFDM for GNU Radio")

option(ENABLE_PYTHON "Build the Python module and the diffmimo command" ON)
option(ENABLE_UHD "Build the software USRP, if UHD's headers are found" ON)
option(DIFFMIMO_TESTS "Build the C++ tests" OFF)
option(DIFFMIMO_BENCH "Build the benchmarks, which need Google Benchmark and liquid-dsp" OFF)
option(DIFFMIMO_UNITY "Compile in a few large units, which is faster from clean" ON)
option(DIFFMIMO_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Kind of build" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
include(cmake/add_folders.cmake)
find_package(Gnuradio 3.10 REQUIRED COMPONENTS fft blocks filter)
# Eigen takes a version that is asked for to rule out its later major versions.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.3)
    message(FATAL_ERROR "Eigen 3.3 or later is needed; ${Eigen3_DIR} has ${Eigen3_VERSION}")
endif()
find_package(hwy 1.0 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(fftw3f REQUIRED IMPORTED_TARGET fftw3f)

add_compile_options(-Wall -Wextra -Wshadow $<$<BOOL:${DIFFMIMO_WERROR}>:-Werror>)

set(grc_blocks_dir ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
# UHD loads every file in a folder of modules, so nothing else may be put there.
set(uhd_modules_dir ${CMAKE_INSTALL_LIBDIR}/uhd/modules)

# For its own prefix, GNU Radio's package names a folder that Debian's Python does not search.
if(ENABLE_PYTHON AND CMAKE_INSTALL_PREFIX STREQUAL "/usr" AND NOT DEFINED CACHE{GR_PYTHON_DIR}
   AND IS_DIRECTORY /usr/lib/python3/dist-packages/gnuradio)
    set(GR_PYTHON_DIR lib/python3/dist-packages)
endif()
set(examples_dir ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/diffmimo)
set(manifest_dir ${CMAKE_INSTALL_DATADIR}/gnuradio/manifests/diffmimo)
set(completion_dir ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-diffmimo)

set(shared_folders ${CMAKE_INSTALL_BINDIR} ${CMAKE_INSTALL_INCLUDEDIR}/gnuradio
    ${CMAKE_INSTALL_DOCDIR} ${GR_PYTHON_DIR}/gnuradio ${grc_blocks_dir} ${uhd_modules_dir}
    ${examples_dir} ${package_dir} ${manifest_dir} ${completion_dir} ${CMAKE_INSTALL_MANDIR}/man1)
configure_file(cmake/note_new_folders.cmake.in install/note_new_folders.cmake @ONLY)
install(SCRIPT ${PROJECT_BINARY_DIR}/install/note_new_folders.cmake)
add_custom_target(uninstall VERBATIM COMMAND ${CMAKE_COMMAND}
    -DMANIFEST=${PROJECT_BINARY_DIR}/install_manifest.txt
    -P ${PROJECT_SOURCE_DIR}/cmake/uninstall.cmake)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(FILES README.md CHANGELOG.md CITATION.cff CONTRIBUTING.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(FILES MANIFEST.yml DESTINATION ${manifest_dir} RENAME MANIFEST-${PROJECT_VERSION}.yml)

include(cmake/check_uhd.cmake)
add_subdirectory(lib)
if(ENABLE_PYTHON)
    add_subdirectory(python)
    install(DIRECTORY grc/ DESTINATION ${grc_blocks_dir})
    install(DIRECTORY examples/ DESTINATION ${examples_dir}
            PATTERN __pycache__ EXCLUDE PATTERN *_grc.py EXCLUDE)
    if(CMAKE_INSTALL_PREFIX STREQUAL "/usr")
        include(cmake/debian/package.cmake)
    endif()
endif()
if(DIFFMIMO_BENCH)
    add_subdirectory(bench)
endif()
if(DIFFMIMO_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
