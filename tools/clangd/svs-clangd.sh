#!/bin/sh
# clangd with the SvS plugin loaded. Takes clangd's arguments. SVS_CLANGD names another clangd.
set -eu

fail() {
  printf 'svs-clangd: error: %s\n' "$1" >&2
  exit 1
}

major='@LLVM_VERSION_MAJOR@'
advice="install the package clangd-$major, or set SVS_CLANGD to its program"
prefix=$(dirname "$(dirname "$(readlink -f "$0")")")
plugin=$prefix/libexec/svs/clangd-plugin.so
[ -r "$plugin" ] || fail "cannot read the plugin $plugin"

wanted=${SVS_CLANGD:-clangd-$major}
clangd=$(command -v "$wanted") || { [ -z "${SVS_CLANGD:-}" ] && clangd=$(command -v clangd); } ||
  fail "cannot find $wanted; $advice"

# Any other clangd would crash on the plugin, or never see it.
version=$("$clangd" --version </dev/null | sed -n 's/.*clangd version \([0-9][0-9]*\).*/\1/p')
[ "$version" = "$major" ] ||
  fail "the plugin needs clangd $major, but $clangd is version ${version:-unknown}; $advice"
ldd "$clangd" 2>/dev/null | grep -q libclang-cpp ||
  fail "$clangd does not use the shared libclang-cpp, so it cannot load a plugin; $advice"

# svs-cc finds the dialect's headers by itself, so a compilation database may not name them. Named
# early, /usr/include would break the C++ library's #include_next.
if [ "$prefix" != /usr ]; then
  export CPLUS_INCLUDE_PATH="${CPLUS_INCLUDE_PATH:+$CPLUS_INCLUDE_PATH:}$prefix/include"
fi

# LD_PRELOAD cannot hold a path with a space or a colon, so the plugin goes by a descriptor.
export SVS_CLANGD_OUTER_PRELOAD="${LD_PRELOAD:-}"
export LD_PRELOAD="${LD_PRELOAD:+$LD_PRELOAD:}/proc/self/fd/9"
exec "$clangd" "$@" 9<"$plugin"
