# SPDX-License-Identifier: GPL-3.0-or-later

add_executable(diffmimo-fuzz main.cc ../cpp/fuzz_targets.cc)
target_include_directories(diffmimo-fuzz PRIVATE ../cpp)
target_link_libraries(diffmimo-fuzz PRIVATE diffmimo-core)
target_link_options(diffmimo-fuzz PRIVATE -fsanitize=fuzzer)
