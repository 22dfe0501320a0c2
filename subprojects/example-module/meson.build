project(
  'example-module',
  'cpp',
  meson_version: '>= 1.0',
  default_options: ['cpp_std=c++20', 'buildtype=release', 'warning_level=2'],
)

module = shared_module(
  'relief',
  ['relief.cc', 'relief_row.cc'],
  name_prefix: '',
  dependencies: [dependency('fgraph'), dependency('libhwy', include_type: 'system')],
  gnu_symbol_visibility: 'inlineshidden',
)

gtest = dependency('gtest_main', include_type: 'system', required: false)
if gtest.found()
  program = executable(
    'relief_test',
    'relief_test.cc',
    cpp_args: '-DRELIEF_MODULE="@0@"'.format(module.full_path()),
    dependencies: [dependency('fgraph-testing'), gtest],
    build_by_default: false,
  )
  test('relief', program, protocol: 'gtest', depends: module, timeout: 300)
endif
