version: "2"
linters:
  default: standard
  enable:
    - errorlint
    - gocritic
    - makezero
    - misspell
    - nilnesserr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    errcheck:
      exclude-functions:
        - (*os.File).Close # files that are written go through internal/whole, which checks
  exclusions:
    presets: []
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/ccverify]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
