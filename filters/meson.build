filters_public = include_directories('include')
filters_private = include_directories('.')

# Each file defines `void Register<ItsName>(Registry&)`, and the list of those is made from this.
filter_files = [
  # analysis
  'analysis/blackdetect.cc',
  'analysis/cropdetect.cc',
  'analysis/metadata.cc',
  'analysis/psnr.cc',
  'analysis/showinfo.cc',
  'analysis/showwavespic.cc',
  'analysis/silencedetect.cc',
  'analysis/ssim.cc',
  'analysis/volumedetect.cc',

  # audio
  'audio/acrossfade.cc',
  'audio/aecho.cc',
  'audio/afade.cc',
  'audio/amix.cc',
  'audio/apad.cc',
  'audio/aresample.cc',
  'audio/biquads.cc',
  'audio/volume.cc',

  # audio/channels
  'audio/channels/amerge.cc',
  'audio/channels/channelmap.cc',
  'audio/channels/channelsplit.cc',
  'audio/channels/join.cc',
  'audio/channels/pan.cc',

  # audio/dynamics
  'audio/dynamics/acompressor.cc',
  'audio/dynamics/alimiter.cc',
  'audio/dynamics/dynaudnorm.cc',
  'audio/dynamics/silenceremove.cc',

  # ofx
  'ofx/ofx.cc',

  # routing
  'routing/buffer.cc',
  'routing/buffersink.cc',
  'routing/copy.cc',
  'routing/format.cc',
  'routing/null.cc',
  'routing/nullsink.cc',
  'routing/sendcmd.cc',
  'routing/split.cc',

  # sources
  'sources/aevalsrc.cc',
  'sources/anoisesrc.cc',
  'sources/anullsrc.cc',
  'sources/color.cc',
  'sources/movie.cc',
  'sources/nullsrc.cc',
  'sources/sine.cc',
  'sources/smptebars.cc',
  'sources/testsrc.cc',

  # timing
  'timing/adelay.cc',
  'timing/aloop.cc',
  'timing/asetnsamples.cc',
  'timing/asetrate.cc',
  'timing/concat.cc',
  'timing/fps.cc',
  'timing/framestep.cc',
  'timing/loop.cc',
  'timing/reverse.cc',
  'timing/select.cc',
  'timing/setpts.cc',
  'timing/settb.cc',
  'timing/tpad.cc',
  'timing/trim.cc',

  # video/blur
  'video/blur/boxblur.cc',
  'video/blur/convolution.cc',
  'video/blur/gblur.cc',
  'video/blur/unsharp.cc',

  # video/color
  'video/color/chromakey.cc',
  'video/color/colorbalance.cc',
  'video/color/colorchannelmixer.cc',
  'video/color/colorkey.cc',
  'video/color/colorlevels.cc',
  'video/color/colormatrix.cc',
  'video/color/colortemperature.cc',
  'video/color/curves.cc',
  'video/color/eq.cc',
  'video/color/exposure.cc',
  'video/color/fade.cc',
  'video/color/hue.cc',
  'video/color/lut.cc',
  'video/color/lut3d.cc',
  'video/color/negate.cc',
  'video/color/palettegen.cc',
  'video/color/paletteuse.cc',
  'video/color/setparams.cc',
  'video/color/tonemap.cc',
  'video/color/vibrance.cc',

  # video/drawing
  'video/drawing/drawbox.cc',
  'video/drawing/geq.cc',
  'video/drawing/noise.cc',
  'video/drawing/vignette.cc',

  # video/fields
  'video/fields/bwdif.cc',
  'video/fields/field.cc',
  'video/fields/fieldorder.cc',
  'video/fields/interlace.cc',
  'video/fields/separatefields.cc',
  'video/fields/setfield.cc',
  'video/fields/weave.cc',
  'video/fields/yadif.cc',

  # video/geometry
  'video/geometry/aspect.cc',
  'video/geometry/crop.cc',
  'video/geometry/hflip.cc',
  'video/geometry/pad.cc',
  'video/geometry/rotate.cc',
  'video/geometry/scale.cc',
  'video/geometry/transpose.cc',
  'video/geometry/turning.cc',
  'video/geometry/vflip.cc',
  'video/geometry/zoompan.cc',

  # video/mixing
  'video/mixing/blend.cc',
  'video/mixing/overlay.cc',
  'video/mixing/stack.cc',
  'video/mixing/tile.cc',
  'video/mixing/xfade.cc',

  # video/planes
  'video/planes/alphamerge.cc',
  'video/planes/extractplanes.cc',
  'video/planes/premultiply.cc',

  # video/temporal
  'video/temporal/hqdn3d.cc',
  'video/temporal/mpdecimate.cc',
  'video/temporal/thumbnail.cc',
  'video/temporal/tmix.cc',
]

# Highway kernels, and whatever else several filters share.
support_files = [
  # analysis
  'analysis/kernels/sums.cc',
  'analysis/quality_filter.cc',
  'analysis/report_file.cc',
  'analysis/side_data_text.cc',

  # audio
  'audio/biquad_design.cc',
  'audio/fade_curve.cc',
  'audio/kernels/biquad.cc',

  # audio/channels
  'audio/channels/channel.cc',
  'audio/channels/pan_formula.cc',

  # audio/dynamics
  'audio/dynamics/compressor.cc',
  'audio/dynamics/gain_smoother.cc',
  'audio/dynamics/lookahead_filter.cc',
  'audio/dynamics/true_peak.cc',

  # ofx
  'ofx/frame_window.cc',
  'ofx/help.cc',
  'ofx/layouts.cc',
  'ofx/library.cc',
  'ofx/ofx_frames.cc',
  'ofx/parameters.cc',
  'ofx/settings.cc',

  # routing
  'routing/command_script.cc',

  # video
  'video/batch_expression.cc',
  'video/plane_kernel.cc',
  'video/view.cc',

  # video/blur
  'video/blur/kernels/box.cc',
  'video/blur/kernels/convolve.cc',
  'video/blur/kernels/recursive_blur.cc',
  'video/blur/kernels/unsharp.cc',

  # video/color
  'video/color/color_cube.cc',
  'video/color/color_tags.cc',
  'video/color/kernels/channel_mix.cc',
  'video/color/kernels/grade.cc',
  'video/color/kernels/hue.cc',
  'video/color/kernels/key.cc',
  'video/color/kernels/lut3d.cc',
  'video/color/kernels/lut3d_bytes.cc',
  'video/color/kernels/tone_map.cc',
  'video/color/palette/dither.cc',
  'video/color/palette/histogram.cc',
  'video/color/palette/palette_map.cc',
  'video/color/palette/quantize.cc',
  'video/color/tone_curve.cc',

  # video/drawing
  'video/drawing/falloff.cc',
  'video/drawing/grain.cc',
  'video/drawing/plane_sampler.cc',
  'video/drawing/ruling.cc',

  # video/fields
  'video/fields/deinterlacer.cc',
  'video/fields/field_rows.cc',
  'video/fields/kernels/bwdif.cc',
  'video/fields/kernels/flicker.cc',
  'video/fields/kernels/yadif.cc',

  # video/geometry
  'video/geometry/kernels/magnify.cc',
  'video/geometry/kernels/mirror.cc',
  'video/geometry/kernels/rotate.cc',
  'video/geometry/kernels/transpose.cc',
  'video/geometry/scale_conversion.cc',
  'video/geometry/scale_size.cc',

  # video/mixing
  'video/mixing/composite.cc',
  'video/mixing/kernels/alpha_composite.cc',
  'video/mixing/kernels/blend_modes.cc',
  'video/mixing/kernels/crossfade.cc',
  'video/mixing/mosaic.cc',
  'video/mixing/stack_layout.cc',
  'video/mixing/transition_displacements.cc',
  'video/mixing/transition_ramps.cc',
  'video/mixing/transitions.cc',
  'video/mixing/two_pictures.cc',

  # video/temporal
  'video/temporal/frame_sum.cc',
  'video/temporal/kernels/denoise.cc',
  'video/temporal/kernels/difference.cc',
  'video/temporal/kernels/weighted_sum.cc',
  'video/temporal/scene_score.cc',
  'video/temporal/wavefront.cc',

  # video/text
  'video/text/stencil_filter.cc',
]

# Filters that need a library which may be absent, by the Meson feature that asks for it.
optional = {
  'drawtext': {
    'libraries': ['freetype2', 'harfbuzz', 'fontconfig', 'fribidi'],
    'filters': ['drawtext'],
    'filter_files': ['video/text/drawtext.cc'],
    'support_files': [
      'video/text/drawtext_options.cc',
      'video/text/font.cc',
      'video/text/font_set.cc',
      'video/text/text_layout.cc',
      'video/text/text_mask.cc',
      'video/text/text_runs.cc',
      'video/text/text_template.cc',
    ],
  },
  'libass': {
    'libraries': ['libass'],
    'filters': ['ass', 'subtitles'],
    'filter_files': ['video/text/subtitles.cc'],
    'support_files': ['video/text/subtitle_file.cc'],
  },
  'ebur128': {
    'libraries': ['libebur128'],
    'filters': ['ebur128', 'loudnorm'],
    'filter_files': ['analysis/ebur128.cc', 'audio/dynamics/loudnorm.cc'],
    'support_files': ['analysis/gated_loudness.cc', 'analysis/loudness_meter.cc', 'audio/dynamics/loudness_report.cc'],
  },
  'soundtouch': {
    'libraries': ['soundtouch'],
    'filters': ['atempo'],
    'filter_files': ['audio/atempo.cc'],
    'support_files': [],
  },
  'zimg': {
    'libraries': ['zimg'],
    'filters': ['zscale'],
    'filter_files': ['video/color/zscale.cc'],
    'support_files': ['video/color/zimg_converter.cc'],
  },
}

declarations = []
calls = []
left_out = []
optional_libraries = []
foreach feature, part : optional
  found = []
  foreach name : part['libraries']
    library = dependency(name, required: get_option(feature), include_type: 'system')
    if library.found()
      found += library
    endif
  endforeach
  if found.length() == part['libraries'].length()
    optional_libraries += found
    filter_files += part['filter_files']
    support_files += part['support_files']
  else
    needed = ', '.join(part['libraries'])
    foreach name : part['filters']
      left_out += f'  registry.AddMissing("@name@", "this fgraph was built without it; install @needed@ and build with -D@feature@=enabled");'
    endforeach
  endif
endforeach

foreach file : filter_files
  function = 'Register'
  foreach word : fs.stem(file).split('_')
    function += word.substring(0, 1).to_upper() + word.substring(1)
  endforeach
  declarations += f'void @function@(Registry& registry);'
  calls += f'  @function@(registry);'
endforeach
builtin = configure_file(
  input: 'builtin.cc.in',
  output: 'builtin.cc',
  configuration: {
    'DECLARATIONS': '\n'.join(declarations),
    'CALLS': '\n'.join(calls),
    'LEFT_OUT': '\n'.join(left_out),
  },
)

sources = [builtin, 'ffmpeg_names.cc']
batches = {}
foreach file : filter_files + support_files
  if get_option('batches') and not file.contains('/kernels/')
    batches += {fs.parent(file): batches.get(fs.parent(file), []) + f'#include "@file@"'}
  else
    sources += file
  endif
endforeach
foreach folder, lines : batches
  sources += configure_file(input: batch_template, output: folder.underscorify() + '.cc', configuration: {'INCLUDES': '\n'.join(lines)})
endforeach

filters_needs = [libgraph_headers, avcodec, avformat, highway, optional_libraries, ofxhost.get_variable('ofxhost_dep')]
filters_objects = static_library(
  'fgraph-filters-objects',
  sources,
  cpp_pch: 'pch/filters.h',
  include_directories: [filters_public, filters_private],
  dependencies: filters_needs,
  kwargs: object_settings,
)
filters = shared_library(
  'fgraph-filters',
  link_whole: filters_objects,
  link_with: libgraph,
  dependencies: filters_needs,
  kwargs: library_settings,
)
install_subdir('include/fgraph', install_dir: get_option('includedir'))

fgraph_dep = declare_dependency(
  link_with: [filters, libgraph],
  include_directories: filters_public,
  dependencies: libgraph_headers,
  version: meson.project_version(),
)
meson.override_dependency('fgraph', fgraph_dep)
