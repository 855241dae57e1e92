cmake_minimum_required(VERSION 3.20)
project(embedding LANGUAGES CXX)

find_package(wardrop 0.1 REQUIRED)
find_package(Threads REQUIRED)

add_executable(embedding main.cpp)
target_link_libraries(embedding PRIVATE wardrop::wardrop Threads::Threads)
