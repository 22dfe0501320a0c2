gtest = dependency('gtest', main: true, include_type: 'system')

support = static_library(
  'test-support',
  ['support/clips.cc', 'support/command.cc', 'support/probe.cc', 'support/run.cc'],
  cpp_args: '-DFGRAPH_BUILD_FOLDER="@0@"'.format(meson.project_build_root()),
  dependencies: [fgraph_dep, gtest],
  override_options: ['optimization=1'],
  build_by_default: false,
)

programs = [fgraph, ofxhost.get_variable('worker')]
foreach name, bundle : bundles
  programs += bundle
endforeach
foreach name : ['posterize', 'watermark']
  programs += executable(name, f'../doc/examples/@name@.cc', dependencies: fgraph_dep, build_by_default: false)
endforeach

suites = {
  'libgraph': [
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
  # SLOT selecting
  'selecting': [
    'filters/timing/select_test.cc',
    'filters/video/mosaic_test.cc',
  ],

  #
  # SLOT files
  'files': [
    'filters/routing/sendcmd_test.cc',
    'filters/sources/files_test.cc',
    'tools/reference_test.cc',
  ],

  #
  # SLOT text
  'text': [
    'filters/video/drawbox_test.cc',
    'filters/video/drawtext_test.cc',
    'filters/video/subtitles_test.cc',
  ],

  #
  # SLOT effects
  'effects': [
    'filters/video/effects_test.cc',
    'filters/video/planes_fields_test.cc',
  ],

  #
  # SLOT color
  'color': [
    'filters/video/grading_test.cc',
    'filters/video/palette_test.cc',
  ],

  #
  # SLOT analysis
  'analysis': [
    'filters/analysis/picture_reports_test.cc',
    'filters/analysis/sound_reports_test.cc',
  ],

  #
  # SLOT channels
  'channels': [
    'filters/audio/channels_test.cc',
    'filters/audio/fade_delay_test.cc',
    'libgraph/sample_queue_test.cc',
  ],

  #
  # SLOT dynamics
  'dynamics': [
    'filters/audio/dynamics_test.cc',
    'filters/audio/loudnorm_test.cc',
    'filters/audio/tempo_silence_test.cc',
  ],

  #
  'pixels': [
    'filters/video/overlay_test.cc',
    'filters/video/pixel_kernels_test.cc',
    'filters/video/pixels_test.cc',
  ],
}

# One target compiles them all, so that they share a precompiled header.
all_sources = []
foreach name, sources : suites
  all_sources += sources
endforeach
cases = static_library(
  'test-cases',
  all_sources,
  cpp_pch: precompile ? 'pch/tests.h' : [],
  cpp_args: '-DFGRAPH_SEEDS_FOLDER="@0@/fuzz/seeds"'.format(meson.current_source_dir()),
  include_directories: [libgraph_private, filters_private, '../tools'],
  dependencies: [fgraph_dep, gtest, highway, ofxhost.get_variable('ofxhost_dep')],
  # The tests spend their time in the libraries, and compile twice as fast unoptimised.
  override_options: ['optimization=0'],
  build_by_default: false,
)

foreach name, sources : suites
  program = executable(
    name + '_test',
    objects: cases.extract_objects(sources),
    link_args: name == 'faults' ? '-Wl,--wrap=posix_memalign' : [],
    link_with: support,
    dependencies: [fgraph_dep, gtest, highway, ofxhost.get_variable('ofxhost_dep')],
    build_by_default: false,
  )
  test(
    name,
    program,
    protocol: 'gtest',
    timeout: 900,
    # The longest start first.
    priority: name in ['command', 'every_filter'] ? 1 : 0,
    depends: name in ['libgraph', 'scheduler', 'kernels'] ? [] : programs,
  )
endforeach
