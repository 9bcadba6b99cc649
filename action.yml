name: zvic
description: Refuses what breaks a Python library's interface, with annotations and a summary.

inputs:
  command:
    description: >-
      The arguments for zvic, split at spaces. By default it checks a pull request or a push, and
      judges the version of a tag.
    default: ""
  wheel:
    description: >-
      What pip is to install zvic from: a path, a URL or a requirement. By default it is the wheel of
      the release that this action is pinned to. Without one, zvic is compiled.
    default: ""
  working-directory:
    description: The folder of the project.
    default: "."

runs:
  using: composite
  steps:
    - id: install
      name: Install zvic
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/action/install.sh"
      env:
        ZVIC_WHEEL: ${{ inputs.wheel }}
        ZVIC_REPOSITORY: ${{ github.action_repository }}
        ZVIC_REF: ${{ github.action_ref }}
        GH_TOKEN: ${{ github.token }}
    - name: Run zvic
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      run: bash "$GITHUB_ACTION_PATH/action/run.sh"
      env:
        ZVIC: ${{ steps.install.outputs.program }}
        ZVIC_COMMAND: ${{ inputs.command }}
        ZVIC_BASE: ${{ github.event.merge_group.base_sha || github.event.before }}
        ZVIC_BASE_BRANCH: ${{ github.event.pull_request.base.ref }}
        ZVIC_HEAD: ${{ github.event.pull_request.head.sha }}
        ZVIC_DEFAULT_BRANCH: ${{ github.event.repository.default_branch }}
