# shellcheck shell=bash
# Sourced by the scripts here: finds a toolchain that ci/setup installed.
export PATH="${CARGO_HOME:-$HOME/.cargo}/bin:$PATH"
