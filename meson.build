project(
  'fgraph',
  'cpp',
  version: '0.1.0',
  meson_version: '>= 1.0',
  default_options: ['cpp_std=c++20', 'buildtype=release', 'warning_level=2', 'default_library=static'],
)

cpp = meson.get_compiler('cpp')
add_project_arguments(
  cpp.get_supported_arguments('-Wnon-virtual-dtor', '-Wimplicit-fallthrough'),
  # Fusing a*b+c would make results depend on the instruction set.
  '-ffp-contract=off',
  language: 'cpp',
)
# x86-64-v2, which is from 2009, spares the kernels a version without vectors.
if host_machine.cpu_family() == 'x86_64'
  add_project_arguments('-msse4.2', language: 'cpp')
endif
# GCC 12 warns of overlaps inside std::string that cannot happen (its bug 105329).
if cpp.get_id() == 'gcc' and cpp.version().version_compare('< 13')
  add_project_arguments('-Wno-restrict', language: 'cpp')
endif

# The sanitisers' builds spend most of their time on headers. In others, precompiling them would hide
# missing includes, and keep clang-tidy out.
precompile = get_option('b_sanitize') != 'none'

abseil = []
foreach part : ['cord', 'function_ref', 'inlined_vector', 'status', 'statusor', 'str_format', 'strings']
  abseil += dependency('absl_' + part, include_type: 'system')
endforeach
avutil = dependency('libavutil', version: '>= 57.24', include_type: 'system')
avcodec = dependency('libavcodec', include_type: 'system')
avformat = dependency('libavformat', include_type: 'system')
swscale = dependency('libswscale', include_type: 'system')
swresample = dependency('libswresample', include_type: 'system')
highway = dependency('libhwy', include_type: 'system')
iconv = dependency('iconv')
json = dependency('nlohmann_json', include_type: 'system')
threads = dependency('threads')

ofxhost = subproject('ofxhost')
bundles = subproject('ofx-plugins').get_variable('bundles')

subdir('libgraph')
subdir('filters')
subdir('tools')
if get_option('tests')
  subdir('tests')
endif
