# What the build and CI share. Source it from the top of the checkout.

UV_VERSION=0.13.15
BUILD=$PWD/build
export UV_PYTHON_DOWNLOADS=never UV_LINK_MODE=copy UV_HTTP_TIMEOUT=180
unset PYTHONDONTWRITEBYTECODE PYTHONPYCACHEPREFIX  # the zip must hold its bytecode

step() { echo "[$(date +%T)] $*"; }
die() { echo "Error: $*" >&2; exit 1; }

# For downloads, which may fail for a moment.
retry() { "$@" || { sleep 5; "$@"; } || { sleep 20; "$@"; }; }

# need COMMAND PACKAGE...: install Debian's packages if the command is missing.
need() {
    command -v "$1" >/dev/null && return
    shift
    [ "$(id -u)" = 0 ] || die "Install these first: sudo apt-get install $*"
    step "Installing $*"
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    retry "${apt[@]}" update
    retry "${apt[@]}" install -y --no-install-recommends "$@" >/dev/null
}

uv() {
    local home=$BUILD/uv-$UV_VERSION
    if [ ! -x "$home/bin/uv" ]; then
        python3 -m venv "$home" && "$home/bin/pip" install -qq "uv==$UV_VERSION" >&2 || return
    fi
    "$home/bin/uv" "$@"
}

# conda_create FOLDER ARGUMENT...: a fresh environment from conda-forge.
conda_create() {
    command -v micromamba >/dev/null || die "Install micromamba first, and put it on PATH."
    rm -rf "$1"
    CONDA_PKGS_DIRS=$BUILD/conda/pkgs micromamba create -q -y -r "$BUILD/conda" --override-channels -c conda-forge \
        --always-copy -p "$@" >/dev/null
}
