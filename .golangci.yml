version: "2"

run:
  allow-parallel-runners: true

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - intrange
    - nolintlint
    - revive
    - unconvert
    - usestdlibvars
  settings:
    depguard: # Imports run downwards. docs/architecture.md has the map.
      rules:
        runner:
          list-mode: strict
          files: ["**/internal/runner/**", "!$test"]
          allow:
            - $gostd
            - github.com/crossbook-go/crossbook/internal/runner/
            - github.com/crossbook-go/crossbook/internal/venue$
            - github.com/crossbook-go/crossbook/internal/venue/orders
            - github.com/crossbook-go/crossbook/internal/venue/schedule
            - github.com/crossbook-go/crossbook/internal/backoff
            - github.com/crossbook-go/crossbook/internal/contract
            - github.com/crossbook-go/crossbook/internal/fault
            - github.com/crossbook-go/crossbook/internal/guard
            - github.com/crossbook-go/crossbook/internal/journal
            - github.com/crossbook-go/crossbook/internal/meter
        venue: # no decimals, goroutines, I/O or randomness
          list-mode: strict
          files: ["**/internal/venue/**", "!$test"]
          allow:
            - bytes
            - cmp
            - container/heap
            - crypto/sha256
            - encoding/binary
            - errors
            - fmt
            - hash/maphash
            - iter
            - maps
            - math$
            - math/big
            - math/bits
            - slices
            - sort
            - strconv
            - strings
            - sync/atomic
            - time
            - unicode
            - github.com/google/btree
            - github.com/crossbook-go/crossbook/internal/venue/
            - github.com/crossbook-go/crossbook/internal/book
            - github.com/crossbook-go/crossbook/internal/contract
            - github.com/crossbook-go/crossbook/internal/fault
            - github.com/crossbook-go/crossbook/internal/journal
            - github.com/crossbook-go/crossbook/internal/money
            - github.com/crossbook-go/crossbook/internal/serial
            - github.com/crossbook-go/crossbook/internal/shrink
        foundations:
          list-mode: strict
          files: ["**/internal/book/**", "**/internal/contract/**", "**/internal/enum/**", "**/internal/fault/**", "**/internal/journal/**", "**/internal/money/**", "!$test"]
          allow:
            - $gostd
            - github.com/google/btree
            - github.com/shopspring/decimal
            - github.com/crossbook-go/crossbook/internal/book
            - github.com/crossbook-go/crossbook/internal/contract
            - github.com/crossbook-go/crossbook/internal/enum
            - github.com/crossbook-go/crossbook/internal/fault
            - github.com/crossbook-go/crossbook/internal/money
        stores:
          list-mode: strict
          files: ["${base-path}/internal/store/**", "!$test"]
          allow:
            - $gostd
            - github.com/crossbook-go/crossbook/internal/store/
            - github.com/crossbook-go/crossbook/internal/journal
        face:
          files: ["${base-path}/*.go", "!$test"]
          deny:
            - {pkg: github.com/crossbook-go/crossbook/internal/venue/ledger, desc: only the state machine moves money}
            - {pkg: github.com/crossbook-go/crossbook/internal/venue/matching, desc: only the state machine matches}
            - {pkg: github.com/crossbook-go/crossbook/internal/testkit, desc: that is for tests}
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    presets:
      - std-error-handling
    rules:
      - linters: [staticcheck] # Void must keep working, so the tests call it
        path: _test\.go$|internal/(suite|testkit|historytest|stream/streamtest)/
        text: "SA1019: .*Void"

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
