#!/usr/bin/env bash
# Runs zvic for the annotations and the exit code, and once more for the summary.
set -uo pipefail

if [ -n "${ZVIC_COMMAND:-}" ]; then
    read -r -d '' -a arguments <<<"$ZVIC_COMMAND"
elif [ -n "${GITHUB_BASE_REF:-}" ]; then
    arguments=(check --base "origin/$GITHUB_BASE_REF")
elif [ "${GITHUB_REF_TYPE:-}" = tag ]; then
    arguments=(release "$GITHUB_REF_NAME")
elif [[ "${ZVIC_BASE:-}" =~ [1-9a-f] ]]; then
    arguments=(check --base "$ZVIC_BASE")
else
    # The first push of a branch has only zeros there. A plain `check` would find nothing staged, and pass.
    echo "::error title=zvic::This event names nothing to compare with. Set the input \`command\`, as in \`check --base origin/main\`."
    exit 2
fi

"$ZVIC" "${arguments[@]}" --format github
verdict=$?
"$ZVIC" "${arguments[@]}" --format markdown >>"$GITHUB_STEP_SUMMARY" 2>/dev/null
exit $verdict
