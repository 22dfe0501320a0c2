gtest = dependency('gtest', main: true, include_type: 'system')

support = static_library(
  'test-support',
  ['support/clips.cc', 'support/run.cc'],
  dependencies: [fgraph_dep, gtest],
)

suites = {
  'audio': [
  ],
  'routing': [
    'filters/routing/routing_test.cc',
  ],
  'sources': [
    'filters/sources/video_sources_test.cc',
  ],
  'timing': [
    'filters/timing/concat_test.cc',
    'filters/timing/repeat_test.cc',
    'filters/timing/timestamps_test.cc',
  ],
  'geometry': [
    'filters/video/framing_test.cc',
    'filters/video/scale_test.cc',
  ],
  'pixels': [
    'filters/video/overlay_test.cc',
    'filters/video/pixel_kernels_test.cc',
    'filters/video/pixels_test.cc',
  ],
}

foreach name, sources : suites
  program = executable(
    name + '_test',
    sources,
    include_directories: [libgraph_private, filters_private],
    link_with: support,
    dependencies: [fgraph_dep, gtest, highway],
    # The tests spend their time in the libraries, and compile twice as fast unoptimised.
    override_options: ['optimization=0'],
    build_by_default: false,
  )
  test(name, program, protocol: 'gtest', timeout: 900)
endforeach
