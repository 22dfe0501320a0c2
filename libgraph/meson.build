libgraph_public = include_directories('include')
libgraph_private = include_directories('.')

subdir('include/fgraph')
install_subdir('include/fgraph', install_dir: get_option('includedir'), exclude_files: ['meson.build', 'version.h.in'])

plain_files = [
  'authoring/audio_sync_filter.cc',
  'authoring/filter.cc',
  'authoring/frame_filter.cc',
  'authoring/kernel_filter.cc',
  'authoring/lambda.cc',
  'authoring/pad.cc',
  'authoring/paint.cc',
  'authoring/remote_option.cc',
  'authoring/sample_queue.cc',
  'authoring/source.cc',
  'authoring/sync_filter.cc',
  'authoring/window_filter.cc',
  'base/libav.cc',
  'base/shield.cc',
  'base/suggest.cc',
  'base/text_decoding.cc',
  'base/text_file.cc',
  'base/values.cc',
  'convert/av_options.cc',
  'convert/matrix.cc',
  'convert/repack.cc',
  'convert/resampler.cc',
  'convert/resize.cc',
  'convert/route.cc',
  'convert/scaler.cc',
  'convert/taps.cc',
  'description/builder.cc',
  'description/parser.cc',
  'description/place.cc',
  'farm/bytes.cc',
  'farm/collector.cc',
  'farm/farm.cc',
  'farm/files.cc',
  'farm/packets.cc',
  'farm/part.cc',
  'farm/passes.cc',
  'farm/picture_finder.cc',
  'farm/plan.cc',
  'farm/player.cc',
  'farm/seams.cc',
  'farm/stand_ins.cc',
  'farm/tape.cc',
  'format/format.cc',
  'frame/av_frame.cc',
  'frame/buffer.cc',
  'frame/frame.cc',
  'frame/huge_pages.cc',
  'frame/packet.cc',
  'frame/pool.cc',
  'frame/seal.cc',
  'graph/checker.cc',
  'graph/command_queue.cc',
  'graph/command_targets.cc',
  'graph/conformer.cc',
  'graph/context.cc',
  'graph/endpoints.cc',
  'graph/graph.cc',
  'graph/linker.cc',
  'graph/modules.cc',
  'graph/network.cc',
  'graph/node.cc',
  'graph/planning.cc',
  'graph/port.cc',
  'graph/registry.cc',
  'graph/render.cc',
  'graph/skimming.cc',
  'job/assembly.cc',
  'job/catalog.cc',
  'job/file_options.cc',
  'job/file_reader.cc',
  'job/input_file.cc',
  'job/job.cc',
  'job/orientation.cc',
  'job/output_file.cc',
  'job/output_stream.cc',
  'job/pipeline.cc',
  'job/protection.cc',
  'job/sources.cc',
  'job/tags.cc',
  'kernel/chain.cc',
  'kernel/each.cc',
  'kernel/lookup.cc',
  'kernel/pending.cc',
  'kernel/ramp.cc',
  'kernel/row_tables.cc',
  'kernel/strip_queue.cc',
  'kernel/validator.cc',
  'media/copier.cc',
  'media/decoder.cc',
  'media/demuxer.cc',
  'media/encoder.cc',
  'media/interleaver.cc',
  'media/muxer.cc',
  'media/pacer.cc',
  'media/packet_reader.cc',
  'media/pending_file.cc',
  'media/shortest.cc',
  'media/subtitles.cc',
  'media/throttle.cc',
  'media/time_window.cc',
  'negotiation/format_query.cc',
  'negotiation/loss.cc',
  'negotiation/negotiator.cc',
  'options/expression.cc',
  'options/option_types.cc',
  'options/options.cc',
  'scheduler/scheduler.cc',
  'scheduler/stall.cc',
  'scheduler/task.cc',
  'scheduler/thread_pool.cc',
  'spill/budget.cc',
  'spill/spill_file.cc',
  'spill/store.cc',
]
highway_files = [
  'convert/matrix_rows.cc',
  'convert/resize_rows.cc',
  'frame/copy_row.cc',
  'kernel/interleave.cc',
  'kernel/table.cc',
]

sources = highway_files
batches = {}
foreach file : plain_files
  if get_option('batches')
    batches += {fs.parent(file): batches.get(fs.parent(file), []) + f'#include "@file@"'}
  else
    sources += file
  endif
endforeach
foreach folder, lines : batches
  sources += configure_file(input: batch_template, output: folder.underscorify() + '.cc', configuration: {'INCLUDES': '\n'.join(lines)})
endforeach

libgraph_needs = [abseil, avutil, avcodec, avformat, swscale, swresample, highway, iconv, json, threads, dl]
libgraph_objects = static_library(
  'fgraph-objects',
  sources,
  cpp_pch: 'pch/libgraph.h',
  include_directories: [libgraph_public, libgraph_private],
  dependencies: libgraph_needs,
  kwargs: object_settings,
)
libgraph = shared_library('fgraph', link_whole: libgraph_objects, dependencies: libgraph_needs, kwargs: library_settings)

# It carries the public headers alone, so built-in filters can do nothing that others cannot.
libgraph_headers = declare_dependency(include_directories: libgraph_public, dependencies: [abseil, avutil, threads])
