- id: zvic-check
  name: zvic check
  description: Refuses a commit that breaks the released interface.
  entry: zvic check
  language: python
  pass_filenames: false
  # A commit that only deletes files would otherwise skip the hook.
  always_run: true
  stages: [pre-commit]
  minimum_pre_commit_version: "3.2.0"

- id: zvic-release
  name: zvic release
  description: Refuses to push a release tag whose number is too low for its changes.
  entry: zvic hook pre-push
  language: python
  pass_filenames: false
  always_run: true
  stages: [pre-push]
  minimum_pre_commit_version: "3.2.0"
