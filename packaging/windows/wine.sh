# Running Windows programs under Debian's Wine 8, in a prefix of our own. Source it after ../tools.sh.

WORK=$BUILD/windows
WINDOWS_WHEELS=(--python-platform x86_64-pc-windows-msvc --python-version 3.11 --only-binary :all:)
export WINEPREFIX=$WORK/prefix WINEDEBUG=-all WINEARCH=win64 LC_ALL=C.UTF-8
# Wine's ucrtbase lacks functions that NumPy needs, so Microsoft's, beside python.exe, is taken. No debugger is started.
export WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe,winedbg.exe=;ucrtbase=n,b"
unset DISPLAY WAYLAND_DISPLAY

# Under Wine, Python dies if its output is a file, so it gets pipes.
piped() { : | wine "$@" 2>&1 | cat; }

stop_wine() { wineserver -k 2>/dev/null || true; wineserver -w; }

start_wine() {
    need wine wine wine64
    need x86_64-w64-mingw32-gcc gcc-mingw-w64-x86-64-win32
    mkdir -p "$WINEPREFIX"
    trap stop_wine EXIT
    wineserver -p >/dev/null 2>&1 || true
    wineboot >/dev/null 2>&1  # so that Wine's own services hold none of our pipes
    local shim=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
    if [ ! -e "$shim" ]; then  # Windows 10 has it, and pydantic_core loads it. It must never be shipped.
        wine winecfg -v win10 >/dev/null 2>&1
        printf 'LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n' >"$WORK/shim.def"
        x86_64-w64-mingw32-as -o "$WORK/shim.o" /dev/null
        x86_64-w64-mingw32-ld --dll -e 0 -o "$shim" "$WORK/shim.o" "$WORK/shim.def"
    fi
}
