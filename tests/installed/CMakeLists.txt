cmake_minimum_required(VERSION 3.16)
project(application CXX)

find_package(fgraph 1.0 REQUIRED)
add_executable(application ../../doc/examples/push_pull.cc)
target_link_libraries(application PRIVATE fgraph::fgraph)
