# SPDX-License-Identifier: GPL-3.0-or-later

find_package(GTest REQUIRED)

add_executable(diffmimo-tests)
add_folders(diffmimo-tests cpp)
target_link_libraries(diffmimo-tests PRIVATE diffmimo-core GTest::gtest_main)
target_compile_options(diffmimo-tests PRIVATE $<IF:$<CONFIG:Release>,-O1,-O0>)

add_executable(diffmimo-flowgraph-tests)
add_folders(diffmimo-flowgraph-tests flowgraph)
target_link_libraries(diffmimo-flowgraph-tests PRIVATE gnuradio-diffmimo GTest::gtest_main)

include(GoogleTest)
foreach(program diffmimo-tests diffmimo-flowgraph-tests)
    gtest_discover_tests(${program} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 120)
endforeach()

# A radio for the tests of --soapy. SoapySDR loads every module in a folder, so it has its own.
pkg_check_modules(soapy IMPORTED_TARGET SoapySDR)
if(soapy_FOUND)
    add_library(diffmimo-soapy-radio MODULE soapy/full_buffers.cc)
    target_link_libraries(diffmimo-soapy-radio PRIVATE PkgConfig::soapy)
    set_target_properties(diffmimo-soapy-radio PROPERTIES
                          LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/soapy-modules)
endif()

# These two are built only on request, and the fuzzer only by Clang. clang-tidy always sees them.
add_executable(diffmimo-fuzz EXCLUDE_FROM_ALL fuzz/main.cc cpp/fuzz_targets.cc)
target_include_directories(diffmimo-fuzz PRIVATE cpp)
target_link_libraries(diffmimo-fuzz PRIVATE diffmimo-core)
target_link_options(diffmimo-fuzz PRIVATE -fsanitize=fuzzer)

add_executable(diffmimo-example EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/examples/cpp/loopback.cc)
target_link_libraries(diffmimo-example PRIVATE gnuradio-diffmimo gnuradio::gnuradio-blocks)
