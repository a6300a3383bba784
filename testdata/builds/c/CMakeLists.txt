cmake_minimum_required(VERSION 3.20)
project(mailbox C CXX)

find_package(Threads REQUIRED)
add_library(mailbox mailbox.c)
target_precompile_headers(mailbox PRIVATE mailbox.h)
add_executable(app main.cpp)
target_link_libraries(app mailbox Threads::Threads)
