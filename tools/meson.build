fgraph = executable(
  'fgraph',
  [
    'command/arguments.cc',
    'command/console.cc',
    'command/help.cc',
    'command/main.cc',
    'command/signals.cc',
  ],
  cpp_args: '-DFGRAPH_VERSION="@0@"'.format(meson.project_version()),
  dependencies: fgraph_dep,
)
