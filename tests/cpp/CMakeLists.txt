# SPDX-License-Identifier: GPL-3.0-or-later

find_package(GTest REQUIRED)
file(GLOB test_sources CONFIGURE_DEPENDS *.cc)
add_executable(diffmimo-tests ${test_sources})
target_link_libraries(diffmimo-tests PRIVATE diffmimo-core GTest::gtest_main)
target_compile_options(diffmimo-tests PRIVATE -O1)

if(NOT DIFFMIMO_CORE_ONLY)
    add_executable(diffmimo-flowgraph-tests flowgraph/live_settings.cc)
    target_link_libraries(diffmimo-flowgraph-tests PRIVATE gnuradio-diffmimo GTest::gtest_main)
endif()

# Eigen broadcasts a complex float by loading it as a double, which UBSan takes for misaligned.
set_source_files_properties(joint_test.cc PROPERTIES COMPILE_OPTIONS -fno-sanitize=alignment
                                                     SKIP_UNITY_BUILD_INCLUSION ON)
