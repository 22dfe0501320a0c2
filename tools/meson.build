fgraph = executable(
  'fgraph',
  [
    'command/arguments.cc',
    'command/byte_size.cc',
    'command/check_filter.cc',
    'command/console.cc',
    'command/cpu_flags.cc',
    'command/explain.cc',
    'command/farm.cc',
    'command/graph_file.cc',
    'command/help.cc',
    'command/large_packets.cc',
    'command/main.cc',
    'command/manual.cc',
    'command/monitor.cc',
    'command/process.cc',
    'command/reference.cc',
    'command/report.cc',
    'command/set_up.cc',
    'command/signals.cc',
    'command/slurm.cc',
  ],
  override_options: get_option('batches') ? ['unity=on', 'unity_size=100'] : [],
  dependencies: [testing_dep, avcodec, avformat, highway, dl],
  install: true,
  install_rpath: get_option('prefix') == '/usr' ? '' : '$ORIGIN/..' / get_option('libdir'),
)
meson.override_find_program('fgraph', fgraph)

manual = []
if meson.can_run_host_binaries()
  manual = custom_target(
    output: 'fgraph.1',
    command: [fgraph, '-h', 'man'],
    capture: true,
    install: true,
    install_dir: get_option('mandir') / 'man1',
  )
endif
# The tests take it from the build.
completion = fs.copyfile('completion.bash')
install_data(
  'completion.bash',
  rename: 'fgraph',
  install_dir: get_option('datadir') / 'bash-completion' / 'completions',
)

alias_target('programs', fgraph, ofxhost.get_variable('worker'), bundles['fgraph'])

benchmark = executable('ofx_host_benchmark', 'benchmark/ofx_host.cc', dependencies: fgraph_dep, build_by_default: false)
alias_target('benchmarks', benchmark, ofxhost.get_variable('worker'), bundles['fgraph'], bundles['probes'])
