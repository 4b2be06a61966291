version: "2"

run:
  build-tags: [websdk]

linters:
  default: standard
  enable:
    - bodyclose
    - errorlint
    - gocritic
    - gosec
    - misspell
    - nilerr
    - noctx
    - nolintlint
    - revive
    - testifylint
    - unconvert
    - usetesting
  settings:
    nolintlint:
      require-explanation: true
      require-specific: true
    testifylint:
      disable: [require-error] # a test may go on after one failed check
  exclusions:
    presets: [std-error-handling]
    rules:
      - path: _test\.go
        linters: [gosec] # seeded dice, made-up tokens and fixture paths

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/bimplus-go/bimplus]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
