gtest = dependency('gtest_main', include_type: 'system')

# The tests look at internals, which the shared libraries hide.
internals = declare_dependency(
  link_with: [testing_objects, filters_objects, libgraph_objects],
  include_directories: [testing_public, filters_public, libgraph_private, filters_private, '../tools'],
  dependencies: [filters_needs, libgraph_needs, gtest.partial_dependency(compile_args: true, includes: true)],
)
# The tests spend their time in the libraries, and compile twice as fast unoptimised.
quickly = {'override_options': ['optimization=0'], 'build_by_default': false}

programs = [fgraph, completion, ofxhost.get_variable('worker'), subproject('example-module').get_variable('module')]
foreach name, bundle : bundles
  programs += bundle
endforeach
foreach name : ['broken', 'clashing']
  programs += shared_module(name, f'modules/@name@.cc', name_prefix: '', dependencies: fgraph_dep, kwargs: quickly)
endforeach
examples = [
  'av_frames',
  'cancel',
  'commands',
  'escape',
  'lambda',
  'many_graphs',
  'node_by_node',
  'own_memory',
  'posterize',
  'push_pull',
  'resources',
  'statistics',
  'watermark',
]
foreach name : examples
  programs += executable(name, f'../doc/examples/@name@.cc', dependencies: fgraph_dep, kwargs: quickly)
endforeach

suites = {
  'libgraph': [
    'libgraph/applications_test.cc',
    'libgraph/authoring_test.cc',
    'libgraph/description_test.cc',
    'libgraph/frame_test.cc',
    'libgraph/negotiation_test.cc',
    'libgraph/options_test.cc',
    'libgraph/permissions_test.cc',
  ],
  'kernels': [
    'libgraph/conversion_test.cc',
    'libgraph/fusion_test.cc',
  ],
  'scheduler': [
    'libgraph/random_graphs_test.cc',
    'libgraph/scheduler_test.cc',
    'libgraph/spill_test.cc',
  ],
  'command': [
    'tools/command_test.cc',
    'tools/examples_test.cc',
    'tools/inspecting_test.cc',
    'tools/modules_test.cc',
    'tools/streams_test.cc',
    'tools/times_test.cc',
  ],
  'farm': [
    'farm/farm_test.cc',
  ],
  'slurm': [
    'farm/slurm_test.cc',
  ],
  'untrusted': [
    '../tools/command/arguments.cc',
    '../tools/command/byte_size.cc',
    'fuzz/entry.cc',
    'fuzz/targets.cc',
    'libgraph/untrusted_test.cc',
  ],
  'faults': [
    'libgraph/faults_test.cc',
  ],
  'ofx': [
    'filters/ofx/plugins_test.cc',
    'filters/ofx/rendering_test.cc',
    'ofxhost/host_test.cc',
  ],
  'every_filter': [
    'filters/every_filter_test.cc',
  ],
  'audio': [
    'filters/audio/biquads_test.cc',
    'filters/audio/gain_test.cc',
    'filters/audio/resample_test.cc',
    'filters/audio/sources_test.cc',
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
  'blur': [
    'filters/video/blur_test.cc',
  ],
  'temporal': [
    'filters/video/deinterlace_test.cc',
    'filters/video/denoise_test.cc',
  ],
  'tables': [
    'filters/video/tables_test.cc',
    'libgraph/lookup_test.cc',
  ],
  'compositing': [
    'filters/video/lut3d_test.cc',
    'filters/video/mix_key_rotate_test.cc',
  ],
  'geometry': [
    'filters/video/framing_test.cc',
    'filters/video/scale_test.cc',
  ],
  'mixing': [
    'filters/video/blend_test.cc',
    'filters/video/xfade_test.cc',
  ],
  'selecting': [
    'filters/timing/select_test.cc',
    'filters/video/mosaic_test.cc',
  ],
  'files': [
    'filters/routing/sendcmd_test.cc',
    'filters/sources/files_test.cc',
    'tools/reference_test.cc',
  ],
  'text': [
    'filters/video/drawbox_test.cc',
    'filters/video/drawtext_test.cc',
    'filters/video/subtitles_test.cc',
  ],
  'effects': [
    'filters/video/effects_test.cc',
    'filters/video/planes_fields_test.cc',
  ],
  'color': [
    'filters/video/grading_test.cc',
    'filters/video/palette_test.cc',
  ],
  'analysis': [
    'filters/analysis/picture_reports_test.cc',
    'filters/analysis/sound_reports_test.cc',
  ],
  'channels': [
    'filters/audio/channels_test.cc',
    'filters/audio/fade_delay_test.cc',
    'libgraph/sample_queue_test.cc',
  ],
  'dynamics': [
    'filters/audio/dynamics_test.cc',
    'filters/audio/loudnorm_test.cc',
    'filters/audio/tempo_silence_test.cc',
  ],
  'pixels': [
    'filters/video/overlay_test.cc',
    'filters/video/pixel_kernels_test.cc',
    'filters/video/pixels_test.cc',
  ],
}

folders = [
  '-DFGRAPH_BUILD_FOLDER="@0@"'.format(meson.project_build_root()),
  '-DFGRAPH_SEEDS_FOLDER="@0@/fuzz/seeds"'.format(meson.current_source_dir()),
]
# From its wrap, GoogleTest comes as sources, which only this target compiles.
support = static_library(
  'test-support',
  ['support/command.cc', 'support/probe.cc'],
  cpp_args: folders,
  dependencies: [internals, gtest],
  kwargs: quickly,
)

# One target compiles them all, so that they share a precompiled header.
all_sources = []
foreach name, sources : suites
  all_sources += sources
endforeach
cases = static_library(
  'test-cases',
  all_sources,
  cpp_pch: 'pch/tests.h',
  cpp_args: folders,
  dependencies: internals,
  kwargs: quickly,
)

foreach name, sources : suites
  program = executable(
    name + '_test',
    objects: cases.extract_objects(sources),
    link_whole: support,
    link_args: name == 'faults' ? '-Wl,--wrap=posix_memalign' : [],
    dependencies: internals,
    build_by_default: false,
  )
  test(
    name,
    program,
    protocol: 'gtest',
    timeout: 900,
    # The longest start first.
    priority: name in ['command', 'every_filter', 'farm'] ? 1 : 0,
    depends: name in ['libgraph', 'scheduler', 'kernels', 'every_filter'] ? [ofxhost.get_variable('worker'), bundles['fgraph']] : programs,
  )
endforeach

# A program cannot load sanitised libraries unless it is sanitised itself, and a wrap's Abseil is not installed.
if get_option('b_sanitize') != 'none' or abseil[0].type_name() == 'internal'
  subdir_done()
endif
test(
  'installed',
  find_program('installed/run'),
  args: meson.project_build_root(),
  timeout: 900,
  priority: 1,
  depends: [programs, manual],
)
