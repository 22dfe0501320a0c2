configure_file(
  input: 'version.h.in',
  output: 'version.h',
  configuration: {'VERSION': meson.project_version(), 'MAJOR': version[0], 'MINOR': version[1], 'ABI': abi_version},
  install_dir: get_option('includedir') / 'fgraph',
)
