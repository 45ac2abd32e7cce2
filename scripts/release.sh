#!/usr/bin/env bash
# Builds an archive with one static binary for each platform.
#   scripts/release.sh VERSION [DIR]     (DIR defaults to dist)
set -euo pipefail
[[ ${1:-} =~ ^[A-Za-z0-9._+-]+$ ]] || { echo "usage: $0 VERSION [DIR], with a version such as 1.0.0" >&2; exit 2; }
version=$1
mkdir -p "${2:-dist}"
out=$(cd "${2:-dist}" && pwd)
cd "$(dirname "$0")/.."
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

build() { CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X fdlm/internal/cli.version=$version" -o "$1" .; }

build "$stage/native"
mkdir "$stage/completions"
"$stage/native" completion bash >"$stage/completions/fdlm.bash"
"$stage/native" completion zsh >"$stage/completions/_fdlm"
"$stage/native" completion fish >"$stage/completions/fdlm.fish"

for platform in linux-amd64 linux-arm64 darwin-amd64 darwin-arm64; do
	name=fdlm-$version-$platform
	mkdir "$stage/$name"
	GOOS=${platform%-*} GOARCH=${platform#*-} build "$stage/$name/fdlm"
	cp -R "$stage/completions" README.md docs examples "$stage/$name"
	tar -czf "$out/$name.tar.gz" -C "$stage" "$name"
	echo "$out/$name.tar.gz"
done
cd "$out"
if command -v sha256sum >/dev/null; then checksum=(sha256sum); else checksum=(shasum -a 256); fi
"${checksum[@]}" "fdlm-$version"-*.tar.gz >SHA256SUMS
