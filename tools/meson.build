fgraph = executable(
  'fgraph',
  [
    'command/arguments.cc',
    'command/console.cc',
    'command/cpu_flags.cc',
    'command/help.cc',
    'command/main.cc',
    'command/signals.cc',
  ],
  cpp_args: '-DFGRAPH_VERSION="@0@"'.format(meson.project_version()),
  dependencies: [fgraph_dep, highway],
  install: true,
)

alias_target('programs', fgraph, ofxhost.get_variable('worker'), bundles['fgraph'])

benchmark = executable('ofx_host_benchmark', 'benchmark/ofx_host.cc', dependencies: fgraph_dep, build_by_default: false)
alias_target('benchmarks', benchmark, ofxhost.get_variable('worker'), bundles['fgraph'], bundles['probes'])
