# Installs what is missing. Sourced by demo, test and the CI script, from the project's root.
# shellcheck shell=bash

readonly RUST_VERSION=1.95
readonly RUN_PACKAGES=(g++ libvulkan1 mesa-vulkan-drivers libopenxr-loader1
    libxkbcommon-x11-0 libxcursor1 libxi6 libx11-xcb1)

say() { echo "$*" >&2; }
die() { say "$@"; exit 1; }
has() { command -v "$1" >/dev/null; }

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif has sudo; then
        sudo "$@"
    else
        die "Run this as root, then try again: $*"
    fi
}

install_packages() {
    if ! has apt-get; then
        say "This is not Debian or Ubuntu. If what follows fails, install your system's equivalents of: $*"
        return
    fi
    local package missing=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    say "Installing ${missing[*]}"
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

has_recent_rust() {
    local version
    version=$(cargo --version 2>/dev/null | cut -d' ' -f2) || return 1
    printf '%s\n' "$RUST_VERSION" "$version" | sort --version-sort --check=quiet
}

install_rust() {
    PATH=$PATH:$HOME/.cargo/bin
    has_recent_rust && return
    if ! has rustup && has apt-cache && apt-cache show rustup &>/dev/null; then
        install_packages rustup
    fi
    has rustup || die "Promenade needs Rust $RUST_VERSION or later: install it from https://rustup.rs, then try again."
    rustup toolchain install "$RUST_VERSION" --profile default
    export RUSTUP_TOOLCHAIN=$RUST_VERSION
}

# set_up PACKAGE...: what building and running need, and these too.
set_up() {
    install_packages "${RUN_PACKAGES[@]}" "$@"
    install_rust
}

# pip_install PACKAGE...: from PyPI, into target/python.
pip_install() {
    install_packages python3-venv
    [[ -x target/python/bin/pip ]] || python3 -m venv target/python
    target/python/bin/pip install --quiet --disable-pip-version-check "$@"
}
