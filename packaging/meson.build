# What lets other builds find an installed fgraph.
pkgconfig = import('pkgconfig')
abseil_packages = []
abseil_targets = []
foreach part : public_abseil_parts
  abseil_packages += 'absl_' + part
  abseil_targets += 'absl::' + part
endforeach

# The libraries are named as text, so that users need not have the headers of all that those link.
pkgconfig.generate(
  name: 'fgraph',
  description: 'Filter graphs for video and audio',
  libraries: ['-L${libdir}', '-lfgraph-filters', '-lfgraph', '-pthread'],
  requires: abseil_packages + ['libavutil'],
)
pkgconfig.generate(
  name: 'fgraph-testing',
  description: 'A harness for testing fgraph filters',
  libraries: ['-L${libdir}', '-lfgraph-testing'],
  requires: 'fgraph',
)

foreach name : ['fgraphConfig.cmake', 'fgraphConfigVersion.cmake']
  configure_file(
    input: name + '.in',
    output: name,
    configuration: {
      'ABI': abi_version,
      'ABSEIL': ';'.join(abseil_targets),
      'LIB_TO_INCLUDE': lib_to_prefix / get_option('includedir'),
      'VERSION': meson.project_version(),
    },
    install_dir: get_option('libdir') / 'cmake' / 'fgraph',
  )
endforeach

install_subdir('../doc', install_dir: get_option('datadir') / 'doc' / 'fgraph', strip_directory: true)
install_subdir(
  '../subprojects/example-module',
  install_dir: get_option('datadir') / 'doc' / 'fgraph',
  exclude_directories: ['build'],
)
