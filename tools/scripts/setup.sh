# Functions that install missing tools, and the folders that the scripts share.
# Each script changes to the project's root and then sources this file.
# shellcheck shell=bash

readonly RUST_VERSION=1.95
# The Debian packages that are needed to build and run the program.
readonly BASE_PACKAGES=(g++ libvulkan1 mesa-vulkan-drivers libopenxr-loader1
    libxkbcommon-x11-0 libxcursor1 libxi6 libx11-xcb1)

# absolute PATH: prints PATH as an absolute path. It need not exist.
absolute() { if [[ $1 == /* ]]; then echo "$1"; else echo "$PWD/$1"; fi; }

# These paths are absolute because the scripts and the tests change folder.
CARGO_TARGET_DIR=$(absolute "${CARGO_TARGET_DIR:-target}")
PROMENADE_BUILD_CACHE=$(
    absolute "${PROMENADE_BUILD_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/promenade}"
)
export CARGO_TARGET_DIR PROMENADE_BUILD_CACHE

say() { echo "$*" >&2; }
die() { say "$@"; exit 1; }
has() { command -v "$1" >/dev/null; }

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif has sudo; then
        sudo "$@"
    else
        die "Run this command as root, then try again: $*"
    fi
}

# install_packages PACKAGE...: installs those of the Debian packages that are missing.
install_packages() {
    if ! has apt-get; then
        say "This is not Debian or Ubuntu. If a later step fails, install the equivalents of: $*"
        return
    fi
    local package missing=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    say "Installing ${missing[*]}"
    as_root apt-get update -qq >&2
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

has_recent_rust() {
    local version
    version=$(cargo --version 2>/dev/null | cut -d' ' -f2) || return 1
    printf '%s\n' "$RUST_VERSION" "$version" | sort --version-sort --check=quiet
}

# Installs RUST_VERSION through rustup and selects it, unless Cargo is already at least that new.
install_rust() {
    PATH=$PATH:$HOME/.cargo/bin
    has_recent_rust && return
    if ! has rustup && has apt-cache && apt-cache show rustup &>/dev/null; then
        install_packages rustup
    fi
    has rustup ||
        die "Promenade needs Rust $RUST_VERSION or later. Install it from https://rustup.rs."
    rustup toolchain install "$RUST_VERSION" --profile default >&2
    export RUSTUP_TOOLCHAIN=$RUST_VERSION
}

# set_up [PACKAGE]...: installs Rust, the base packages and the given Debian packages.
set_up() {
    install_packages "${BASE_PACKAGES[@]}" "$@"
    install_rust
}

# pip_install PACKAGE...: installs Python packages into the virtual environment `python` in Cargo's
# target folder, where the tests look for it.
pip_install() {
    local venv=$CARGO_TARGET_DIR/python
    install_packages python3-venv
    # A cached environment stops working when the system's Python is upgraded.
    "$venv/bin/python" -c 'import pip' 2>/dev/null || python3 -m venv --clear "$venv"
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check "$@"
}
