# The hook uses the linters of the active environment, so it needs no network and agrees with CI.
repos:
  - repo: local
    hooks:
      - id: lint
        name: make lint
        entry: make lint
        language: system
        files: \.(py|pyi|pyx|pxd|toml|md)$
        pass_filenames: false
