# SPDX-License-Identifier: GPL-3.0-or-later

# Signal processing, which knows nothing of the scheduler. Tests and benchmarks link it directly.
add_library(diffmimo-core OBJECT)
add_folders(diffmimo-core kernels)
add_folders(diffmimo-core code text channel analysis sim)
add_folders(diffmimo-core modem fec packet pieces ofdm detect uplink link mac)
target_include_directories(diffmimo-core PUBLIC . ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(diffmimo-core PUBLIC Eigen3::Eigen hwy::hwy PkgConfig::fftw3f
                                           gnuradio::gnuradio-fft Volk::volk)
# The kernels keep vectors in arrays and structs, which SVE and RVV do not allow.
target_compile_definitions(diffmimo-core PRIVATE
    "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV|HWY_SSSE3)")
# Inputs are made finite on entry, so complex products need not check for infinities.
target_compile_options(diffmimo-core PRIVATE -fno-math-errno -fno-trapping-math
                                             $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)

add_library(gnuradio-diffmimo SHARED)
add_folders(gnuradio-diffmimo blocks io)
add_library(gnuradio::gnuradio-diffmimo ALIAS gnuradio-diffmimo)
target_link_libraries(gnuradio-diffmimo PUBLIC gnuradio::gnuradio-runtime
                                        PRIVATE diffmimo-core gnuradio::gnuradio-filter)
target_include_directories(gnuradio-diffmimo PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
# A prefetch for writing, which the x86-64 CPUs that lack it ignore.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
    target_compile_options(gnuradio-diffmimo PRIVATE -mprfchw)
endif()
target_compile_features(gnuradio-diffmimo PUBLIC cxx_std_17)
set_target_properties(gnuradio-diffmimo PROPERTIES VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

include(CMakePackageConfigHelpers)
write_basic_package_version_file(gnuradio-diffmimoConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS gnuradio-diffmimo EXPORT gnuradio-diffmimoTargets)
install(EXPORT gnuradio-diffmimoTargets NAMESPACE gnuradio:: DESTINATION ${package_dir})
install(FILES ${PROJECT_SOURCE_DIR}/cmake/gnuradio-diffmimoConfig.cmake
              ${CMAKE_CURRENT_BINARY_DIR}/gnuradio-diffmimoConfigVersion.cmake
        DESTINATION ${package_dir})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/gnuradio TYPE INCLUDE)

if(NOT no_virtual_usrp)
    add_library(diffmimo-virtual-usrp MODULE)
    add_folders(diffmimo-virtual-usrp usrp)
    target_link_libraries(diffmimo-virtual-usrp PRIVATE diffmimo-core PkgConfig::uhd Volk::volk)
    # Its copy of the core must not be mixed with that of a gnuradio-diffmimo in the same process.
    target_link_options(diffmimo-virtual-usrp PRIVATE LINKER:-Bsymbolic)
    set_target_properties(diffmimo-virtual-usrp PROPERTIES
                          LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/uhd-modules)
    install(TARGETS diffmimo-virtual-usrp DESTINATION ${uhd_modules_dir})
endif()
