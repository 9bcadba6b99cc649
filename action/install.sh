#!/usr/bin/env bash
# Installs zvic into the runner's temporary folder, and gives its path as the output `program`.
set -euo pipefail
target=$RUNNER_TEMP/zvic
install() { python3 -I -m pip install --quiet --disable-pip-version-check --upgrade --target "$target" "$@"; }
commit_of() { gh api "repos/$ZVIC_REPOSITORY/commits/$1" --jq .sha; }

# A release's wheel will do only if it was built from the commit that the workflow names.
install_released() {
    local tag released
    tag=v$(sed -n 's/^version = "\(.*\)"/\1/p' "$GITHUB_ACTION_PATH/Cargo.toml")
    [ -n "$ZVIC_REPOSITORY" ] && released=$(commit_of "$tag") && [ "$released" = "$(commit_of "$ZVIC_REF")" ] &&
        gh release download "$tag" --repo "$ZVIC_REPOSITORY" --pattern '*.whl' --dir "$target-wheels" --clobber &&
        install --no-index --find-links "$target-wheels" zvic-cli
}

if [ -n "$ZVIC_WHEEL" ]; then
    install -- "$ZVIC_WHEEL"
elif ! install_released; then
    echo "::notice title=zvic::This revision of zvic has no wheel for the runner, so it is compiled. Pin a release to save that time."
    cargo install --quiet --locked --path "$GITHUB_ACTION_PATH" --root "$target"
fi
echo "program=$target/bin/zvic" >>"$GITHUB_OUTPUT"
