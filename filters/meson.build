filters_public = include_directories('include')
filters_private = include_directories('.')

# Each file defines `void Register<ItsName>(Registry&)`, and the list of those is made from this.
filter_files = [
  # Audio.
  'audio/amix.cc',
  'audio/apad.cc',
  'audio/aresample.cc',
  'audio/biquads.cc',
  'audio/volume.cc',
  'sources/anullsrc.cc',
  'sources/sine.cc',

  # OpenFX.
  'ofx/ofx.cc',

  # Routing.
  'routing/buffer.cc',
  'routing/buffersink.cc',
  'routing/format.cc',
  'routing/null.cc',
  'routing/nullsink.cc',
  'routing/split.cc',

  # Sources.
  'sources/color.cc',
  'sources/testsrc.cc',

  # Timing.
  'timing/concat.cc',
  'timing/fps.cc',
  'timing/loop.cc',
  'timing/reverse.cc',
  'timing/setpts.cc',
  'timing/settb.cc',
  'timing/trim.cc',

  # Video: blurring and sharpening.
  'video/boxblur.cc',
  'video/convolution.cc',
  'video/gblur.cc',
  'video/unsharp.cc',

  # Video: colour, by tables.
  'video/curves.cc',
  'video/eq.cc',
  'video/fade.cc',
  'video/hue.cc',
  'video/lut.cc',

  # Video: colour, by arithmetic.
  'video/chromakey.cc',
  'video/colorchannelmixer.cc',
  'video/colorkey.cc',
  'video/lut3d.cc',

  # Video: across frames.
  'video/bwdif.cc',
  'video/hqdn3d.cc',
  'video/yadif.cc',

  # Video: mixing two.
  'video/blend.cc',
  'video/xfade.cc',

  # Video: geometry.
  'video/aspect.cc',
  'video/crop.cc',
  'video/pad.cc',
  'video/rotate.cc',
  'video/scale.cc',
  'video/vflip.cc',

  # Video: pixels.
  'video/hflip.cc',
  'video/negate.cc',
  'video/overlay.cc',
  'video/transpose.cc',
]

# Highway kernels, and whatever else several filters share.
support_files = [
  'audio/biquad_design.cc',
  'audio/kernels/biquad.cc',
  'ofx/frame_window.cc',
  'ofx/help.cc',
  'ofx/layouts.cc',
  'ofx/library.cc',
  'ofx/ofx_frames.cc',
  'ofx/parameters.cc',
  'ofx/settings.cc',

  # Blurring and sharpening.
  'video/kernels/box.cc',
  'video/kernels/convolve.cc',
  'video/kernels/recursive_blur.cc',
  'video/kernels/unsharp.cc',
  'video/plane_kernel.cc',

  # Colour, by tables.
  'video/kernels/hue.cc',
  'video/tone_curve.cc',

  # Colour, by arithmetic.
  'video/color_cube.cc',
  'video/kernels/channel_mix.cc',
  'video/kernels/key.cc',
  'video/kernels/lut3d.cc',
  'video/kernels/lut3d_bytes.cc',

  # Across frames.
  'video/deinterlacer.cc',
  'video/kernels/bwdif.cc',
  'video/kernels/denoise.cc',
  'video/kernels/yadif.cc',
  'video/wavefront.cc',

  # Mixing two.
  'video/batch_expression.cc',
  'video/kernels/blend_modes.cc',
  'video/kernels/crossfade.cc',
  'video/transition_displacements.cc',
  'video/transition_ramps.cc',
  'video/transitions.cc',
  'video/two_pictures.cc',

  # The rest.
  'video/composite.cc',
  'video/kernels/alpha_composite.cc',
  'video/kernels/mirror.cc',
  'video/kernels/rotate.cc',
  'video/kernels/transpose.cc',
]

declarations = []
calls = []
foreach file : filter_files
  function = 'Register'
  foreach word : import('fs').stem(file).split('_')
    function += word.substring(0, 1).to_upper() + word.substring(1)
  endforeach
  declarations += f'void @function@(Registry& registry);'
  calls += f'  @function@(registry);'
endforeach
builtin = configure_file(
  input: 'builtin.cc.in',
  output: 'builtin.cc',
  configuration: {'DECLARATIONS': '\n'.join(declarations), 'CALLS': '\n'.join(calls)},
)

filters = library(
  'fgraph-filters',
  [builtin, filter_files, support_files],
  cpp_pch: precompile ? 'pch/filters.h' : [],
  include_directories: [filters_public, filters_private],
  dependencies: [libgraph_dep, highway, ofxhost.get_variable('ofxhost_dep')],
)

fgraph_dep = declare_dependency(
  link_with: filters,
  include_directories: filters_public,
  dependencies: libgraph_dep,
)
