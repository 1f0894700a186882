name: tfhint
description: Lint Terraform and OpenTofu modules, and annotate the pull request.

inputs:
  args:
    description: Paths and flags for `tfhint lint`, separated by white space.
    default: ""
  format:
    description: The output format.
    default: github
  output-file:
    description: Write the report to this file, instead of to the log.
    default: ""
  working-directory:
    description: The folder to run in. GitHub places annotations only from the top of the repository.
    default: .
  sync:
    description: Run `tfhint sync` first, to get remote modules and provider schemas.
    default: "true"
  sync-args:
    description: Paths and flags for `tfhint sync`, separated by white space.
    default: ""
  cache:
    description: Keep what `tfhint sync` gets between runs.
    default: "true"
  lint:
    description: Run `tfhint lint`. With `false`, later steps can run tfhint themselves.
    default: "true"

runs:
  using: composite
  # Inputs go through the environment, so that no shell expands them.
  steps:
    - name: Install tfhint
      shell: bash
      env:
        GH_TOKEN: ${{ github.token }}
        TFHINT_REPOSITORY: ${{ github.action_repository }}
        TFHINT_REF: ${{ github.action_ref }}
      run: bash "$GITHUB_ACTION_PATH/.github/run-action" install

    - name: Name the cache
      id: cache
      if: inputs.sync == 'true' && inputs.cache == 'true'
      shell: bash
      env:
        TFHINT_SCOPE: ${{ inputs.working-directory }} ${{ inputs.sync-args }}
      run: bash "$GITHUB_ACTION_PATH/.github/run-action" name-cache

    - name: Restore the cache
      id: restore
      if: steps.cache.outcome == 'success'
      uses: actions/cache/restore@v6
      with:
        path: ${{ steps.cache.outputs.path }}
        key: ${{ steps.cache.outputs.prefix }}
        restore-keys: ${{ steps.cache.outputs.prefix }}

    - name: Get modules and schemas
      id: sync
      if: inputs.sync == 'true'
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        TFHINT_ARGS: ${{ inputs.sync-args }}
        TFHINT_CACHE_PREFIX: ${{ steps.cache.outputs.prefix }}
      run: bash "$GITHUB_ACTION_PATH/.github/run-action" sync

    # Before the lint, so that findings do not cost the next run its cache.
    - name: Save the cache
      if: steps.sync.outputs.key != '' && steps.sync.outputs.key != steps.restore.outputs.cache-matched-key
      uses: actions/cache/save@v6
      with:
        path: ${{ steps.cache.outputs.path }}
        key: ${{ steps.sync.outputs.key }}

    - name: Lint
      if: inputs.lint == 'true'
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        TFHINT_ARGS: ${{ inputs.args }}
        TFHINT_FORMAT: ${{ inputs.format }}
        TFHINT_OUTPUT_FILE: ${{ inputs.output-file }}
      run: bash "$GITHUB_ACTION_PATH/.github/run-action" lint
