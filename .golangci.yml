version: "2"

linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - forbidigo
    - gocritic
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
  settings:
    errcheck:
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    forbidigo:
      analyze-types: true
      forbid:
        - {pattern: '^comm\.Group\.Sum$', msg: sums over rows go through space.Sum}
        - {pattern: '^(runtime\.GC|debug\.(FreeOSMemory|SetGCPercent|SetMemoryLimit))$', msg: only the owner of a process directs its collector}
    gocritic:
      disabled-checks: [captLocal, ifElseChain]
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: context-as-argument
        - name: error-naming
        - name: error-return
        - name: errorf
        - name: exported
          arguments: [disableStutteringCheck]
        - name: indent-error-flow
        - name: package-comments
        - name: receiver-naming
        - name: superfluous-else
        - name: unreachable-code
    # Imports run one way: cmd, bindings → score → kernel/* → kernel → blas | fallback → internal.
    depguard:
      rules:
        nothing-imports-bench:
          files: ["!**/bench/**"]
          deny:
            - {pkg: github.com/scorekernel/scorekernel/bench, desc: nothing imports bench}
        library:
          files: ["!**/cmd/**", "!**/bench/**"]
          deny:
            - {pkg: github.com/scorekernel/scorekernel/cmd, desc: the library does not import the command}
            - {pkg: gonum.org/v1/plot, desc: plots belong to the command}
            - {pkg: github.com/spf13, desc: flags belong to the command}
            - {pkg: github.com/schollz, desc: progress bars belong to the command}
        below-score:
          files: ["!**/cmd/**", "!**/bench/**", "!**/bindings/**", "!**/score/**", "!$test"]
          deny:
            - {pkg: github.com/scorekernel/scorekernel/score, desc: kernels know nothing of networks}
        kernel:
          files: ["**/kernel/*.go", "**/kernel/internal/**", "!$test"]
          deny:
            - {pkg: github.com/scorekernel/scorekernel/kernel/lanczos, desc: kernel does not import its solvers}
            - {pkg: github.com/scorekernel/scorekernel/kernel/kmeans, desc: kernel does not import its solvers}
            - {pkg: github.com/scorekernel/scorekernel/kernel/neighbors, desc: kernel does not import its solvers}
            - {pkg: github.com/scorekernel/scorekernel/kernel/ldl, desc: kernel does not import its solvers}
        no-readers-in-kernels:
          files: ["**/kernel/**", "**/bindings/**"]
          deny:
            - {pkg: github.com/scorekernel/scorekernel/score/netfile, desc: matfile reads matrices}
        # The solver's layers, from the first. Each imports only those before it.
        request:
          files: ["**/kernel/internal/request/**"]
          deny:
            - {pkg: github.com/scorekernel/scorekernel/kernel, desc: the request is the first layer}
        operator:
          files: ["**/kernel/internal/operator/**", "**/kernel/internal/projected/**", "!$test"]
          list-mode: lax
          allow: [github.com/scorekernel/scorekernel/kernel/internal/request]
          deny: &layers
            - {pkg: github.com/scorekernel/scorekernel/kernel/internal/, desc: a layer imports only those before it}
        basis:
          files: ["**/kernel/internal/basis/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/scorekernel/scorekernel/kernel/internal/request
            - github.com/scorekernel/scorekernel/kernel/internal/operator
          deny: *layers
        transform:
          files: ["**/kernel/internal/transform/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/scorekernel/scorekernel/kernel/internal/request
            - github.com/scorekernel/scorekernel/kernel/internal/operator
            - github.com/scorekernel/scorekernel/kernel/internal/basis
            - github.com/scorekernel/scorekernel/kernel/internal/projected
          deny: *layers
        iteration-and-verdict:
          files: ["**/kernel/internal/iteration/**", "**/kernel/internal/verdict/**", "!$test"]
          deny:
            - {pkg: github.com/scorekernel/scorekernel/kernel/internal/verdict, desc: an iteration judges nothing}
            - {pkg: github.com/scorekernel/scorekernel/kernel/internal/strategy, desc: a layer imports only those before it}
            - {pkg: github.com/scorekernel/scorekernel/kernel/internal/supernodal, desc: only the strategy knows of factors}
            - {pkg: github.com/scorekernel/scorekernel/kernel/internal/multilevel, desc: only the strategy knows of factors}
            - {pkg: github.com/scorekernel/scorekernel/kernel/internal/blockwise, desc: only the strategy knows of factors}
            - {pkg: github.com/scorekernel/scorekernel/kernel/internal/order, desc: only the strategy knows of factors}
        only-eigen-chooses:
          files: ["**/kernel/**", "!**/kernel/eigen/**", "!$test"]
          deny:
            - {pkg: github.com/scorekernel/scorekernel/kernel/eigen, desc: eigen stands on the other solvers}
        one-vector-space:
          files: ["**/kernel/lanczos/**", "**/kernel/kmeans/**", "**/kernel/neighbors/**", "**/kernel/eigen/**", "**/kernel/internal/{basis,transform,iteration,verdict,strategy}/**",
            "**/internal/blockmodel/**", "**/internal/embedding/**", "!$test"]
          deny:
            - {pkg: github.com/scorekernel/scorekernel/internal/parallel, desc: threads come from internal/space}
            - {pkg: github.com/scorekernel/scorekernel/kernel/internal/tiled, desc: "a solver asks for a capability, not for a layout"}
        back-ends:
          files: ["**/blas/*.go", "**/fallback/*.go", "**/internal/backend/**", "!$test"]
          deny:
            - {pkg: github.com/scorekernel/scorekernel/internal/parallel, desc: back ends start no threads}
            - {pkg: github.com/scorekernel/scorekernel/internal/space, desc: the vector space stands on the back ends' contract}
            - {pkg: github.com/scorekernel/scorekernel/internal/comm, desc: back ends know nothing of ranks}
        below-kernel:
          files: ["!**/cmd/**", "!**/bench/**", "!**/bindings/**", "!**/score/**", "!**/kernel/**", "!**/matfile/**", "!**/internal/kerneltest/**", "!$test"]
          deny:
            - {pkg: github.com/scorekernel/scorekernel/kernel, desc: back ends and internal sit below kernel}
        below-back-ends:
          files: ["!**/cmd/**", "!**/bench/**", "!**/kernel/kernel.go", "!**/internal/kerneltest/**", "!$test"]
          deny:
            - {pkg: github.com/scorekernel/scorekernel/blas, desc: only kernel names a back end}
            - {pkg: github.com/scorekernel/scorekernel/fallback, desc: only kernel names a back end}
  exclusions:
    rules:
      - {linters: [forbidigo], path: '_test\.go$'}
      - {linters: [forbidigo], path: '^internal/(space|comm)/', text: space.Sum}
      - {linters: [forbidigo], path: '^(cmd|bench)/', text: collector}

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
