version: "2"

run:
  build-tags: [browser, websdk]

linters:
  default: standard
  enable:
    - bodyclose
    - depguard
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
    depguard: # CONTRIBUTING.md explains these rules
      rules:
        root:
          list-mode: strict
          files: ["${base-path}/*.go", "!$test"]
          allow:
            - $gostd
            - github.com/bimplus-go/bimplus/internal/builtin
            - github.com/bimplus-go/bimplus/internal/clientinfo
            - github.com/bimplus-go/bimplus/internal/keylock
            - github.com/bimplus-go/bimplus/internal/errs
            - github.com/bimplus-go/bimplus/internal/rest
            - github.com/bimplus-go/bimplus/internal/text
            - github.com/google/uuid
            - golang.org/x/oauth2
        rest:
          list-mode: strict
          files: ["${base-path}/internal/rest/**", "!$test"]
          allow:
            - $gostd
            - github.com/bimplus-go/bimplus/internal/errs
            - github.com/bimplus-go/bimplus/internal/text
            - github.com/google/uuid
            - github.com/hashicorp/go-retryablehttp
            - golang.org/x/oauth2
        leaves:
          list-mode: strict
          files: ["${base-path}/internal/{sheet,text,safefile}/**", "!$test"]
          allow:
            - $gostd
            - golang.org/x/text
        fake:
          list-mode: strict
          files: ["${base-path}/bimplustest/**", "!$test"]
          allow:
            - $gostd
            - github.com/bimplus-go/bimplus$
            - github.com/google/uuid
        library:
          files: ["$all", "!${base-path}/{cmd,examples,internal/testkit}/**", "!$test"]
          deny:
            - {pkg: github.com/spf13, desc: only the command}
            - {pkg: github.com/pkg/browser, desc: only the command}
            - {pkg: html/template, desc: only the command}
            - {pkg: github.com/bimplus-go/bimplus/roster/xlsx, desc: only the command}
            - {pkg: github.com/bimplus-go/bimplus/bimplustest, desc: only programs and tests}
        workbooks:
          files: ["$all", "!${base-path}/roster/xlsx/**", "!$test"]
          deny:
            - {pkg: github.com/xuri, desc: only roster/xlsx}
        testkit:
          files: ["$all", "!${base-path}/internal/testkit/**", "!$test"]
          deny:
            - {pkg: github.com/bimplus-go/bimplus/internal/testkit, desc: only tests}
        examples:
          files: ["${base-path}/examples/**"]
          deny:
            - {pkg: github.com/bimplus-go/bimplus/internal, desc: an example must work when it is copied}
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
