#!/usr/bin/env bash
# Picks what to judge by the event. Runs zvic for the annotations and the exit code, and once more
# for the summary.
set -uo pipefail

cannot() {
    echo "::error title=zvic::$1"
    exit 2
}
has() { git rev-parse --verify --quiet --end-of-options "$1^{commit}" >/dev/null; }
contains() { git merge-base --is-ancestor "$2" "$1" 2>/dev/null; }

# No ref leads to a fork's commit, or to the one before a force push. GitHub still serves both.
obtain() { has "$1" || git fetch --quiet --no-tags --no-write-fetch-head origin "$1" 2>/dev/null; }

default_branch() {
    local name
    for name in "${ZVIC_DEFAULT_BRANCH:-}" "$(git symbolic-ref --quiet refs/remotes/origin/HEAD)" main master; do
        name=${name#refs/remotes/origin/}
        if [ -n "$name" ] && has "refs/remotes/origin/$name"; then
            echo "$name"
            return
        fi
    done
}

# These events check out the base branch, or may. zvic reads a commit without checking it out.
is_head_checked_out() {
    if [ -n "${ZVIC_HEAD:-}" ]; then contains HEAD "$ZVIC_HEAD"; else [ "${GITHUB_EVENT_NAME:-}" != pull_request_target ]; fi
}

for_pull_request() {
    local base=origin/$1 tip=HEAD
    if ! is_head_checked_out; then
        tip=${ZVIC_HEAD:-}
        { [ -n "$tip" ] && obtain "$tip"; } ||
            cannot "The pull request's last commit is not in this checkout, and cannot be fetched."
    fi
    has "$base" || cannot "This checkout lacks $base. Give actions/checkout \`fetch-depth: 0\`."
    ! contains "$base" "$tip" || cannot "$base has all commits of this pull request already, so none is left to judge."
    arguments=(check --base "$base" --rev "$tip")
}

for_tag() {
    if [[ $1 != *[0-9]* ]]; then
        echo "::notice title=zvic::This tag has no version number, so there is no release to judge."
        exit 0
    fi
    arguments=(release "$1")
    ! has "refs/tags/$1" || arguments+=(--rev "refs/tags/$1")
}

# `before` is only zeros for the first push of a branch, and empty for a run by hand or by the clock.
for_branch() {
    local before=$1 default
    default=$(default_branch)
    [[ $before =~ [1-9a-f] ]] || before=

    if [ -n "$before" ] && contains HEAD "$before"; then
        arguments=(check --base "$before")
    elif [ -n "$default" ] && [ "${GITHUB_REF_NAME:-$default}" != "$default" ]; then
        # The branch is new or rewritten, so all its own commits count.
        arguments=(check --base "origin/$default")
    elif [ -z "$before" ]; then
        cannot "This event names nothing to compare with. Set the input \`command\`, as in \`check --base v1.0.0\`."
    elif obtain "$before"; then
        arguments=(check --base "$before")
    else
        cannot "The commit before this push is not in this checkout, and cannot be fetched. Give actions/checkout \`fetch-depth: 0\`."
    fi
}

base_branch=${GITHUB_BASE_REF:-${ZVIC_BASE_BRANCH:-}}
if [ -n "${ZVIC_COMMAND:-}" ]; then
    read -r -d '' -a arguments <<<"$ZVIC_COMMAND"
    if [ "${GITHUB_EVENT_NAME:-}" = pull_request_target ] && ! is_head_checked_out; then
        cannot "The base branch is what is checked out, so \`command\` would not see the pull request. Leave it out, or use the event pull_request."
    fi
elif [ -n "$base_branch" ]; then
    for_pull_request "$base_branch"
elif [ "${GITHUB_REF_TYPE:-}" = tag ]; then
    for_tag "$GITHUB_REF_NAME"
else
    for_branch "${ZVIC_BASE:-}"
fi

"$ZVIC" "${arguments[@]}" --format github
verdict=$?
"$ZVIC" "${arguments[@]}" --format markdown >>"$GITHUB_STEP_SUMMARY" 2>/dev/null
exit $verdict
