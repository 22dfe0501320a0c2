testing_public = include_directories('include')

testing_objects = static_library(
  'fgraph-testing-objects',
  ['check.cc', 'clips.cc', 'run.cc', 'trial.cc'],
  # Holding a filter to its reach takes the graph's own workings.
  include_directories: [testing_public, filters_public, libgraph_private],
  dependencies: libgraph_headers,
  kwargs: object_settings,
)
testing = shared_library(
  'fgraph-testing',
  link_whole: testing_objects,
  link_with: [filters, libgraph],
  kwargs: library_settings,
)
install_subdir('include/fgraph', install_dir: get_option('includedir'))

testing_dep = declare_dependency(link_with: testing, include_directories: testing_public, dependencies: fgraph_dep)
meson.override_dependency('fgraph-testing', testing_dep)
