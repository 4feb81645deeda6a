cmake_minimum_required(VERSION 3.18...4.1)
project(track LANGUAGES CXX)

find_package(stem 0.1 REQUIRED)

add_executable(track track.cpp)
target_link_libraries(track PRIVATE stem::core)
