# Builds the examples against an installed library:
#   cmake -S examples -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.16)
project(slp_subseq_examples C CXX)

find_package(slp_subseq 0.1 REQUIRED)

add_executable(search search.c)
target_link_libraries(search PRIVATE slp_subseq::shared)

add_executable(primer primer.cpp)
target_compile_features(primer PRIVATE cxx_std_17)
target_link_libraries(primer PRIVATE slp_subseq::static)
