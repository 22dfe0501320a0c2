project(
  'fgraph',
  'cpp',
  version: '1.0.0',
  meson_version: '>= 1.0',
  default_options: ['cpp_std=c++20', 'buildtype=release', 'warning_level=2'],
)
# It goes up whenever a binary that was built with the old headers would go wrong.
abi_version = 1
version = meson.project_version().split('.')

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
# GCC 12 warns of overlaps and overruns inside std::string that cannot happen (its bug 105329).
if cpp.get_id() == 'gcc' and cpp.version().version_compare('< 13')
  add_project_arguments('-Wno-restrict', '-Wno-array-bounds', '-Wno-stringop-overflow', '-Wno-stringop-overread', language: 'cpp')
endif
# libstdc++ 12 uses a function that it has itself deprecated, which only Clang remarks on.
if cpp.get_id() == 'clang' and cpp.get_define('_GLIBCXX_RELEASE', prefix: '#include <version>') == '12'
  add_project_arguments('-Wno-deprecated-declarations', language: 'cpp')
endif

public_abseil_parts = ['function_ref', 'inlined_vector', 'status', 'statusor', 'strings']
abseil = []
foreach part : public_abseil_parts + ['cord', 'str_format']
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
dl = dependency('dl')

# From 18 on, Clang names some of Abseil's templates otherwise than the GCC 12 that built them.
if cpp.get_id() == 'clang' and cpp.version().version_compare('>= 18') and abseil[0].version().version_compare('< 20240116')
  add_project_arguments('-fclang-abi-compat=17', language: 'cpp')
endif

# Each library is compiled once, as a static one that only the tests link, and then linked as a shared one.
object_settings = {'pic': true, 'gnu_symbol_visibility': 'inlineshidden'}
# Most of a small file's time goes on templates that its neighbours instantiate too. So the files of a folder are
# compiled as one, and their private names must differ. Highway includes a kernel's file again for each target, so
# those stay apart.
batch_template = files('packaging/batch.cc.in')
if get_option('batches')
  add_project_arguments(cpp.get_supported_arguments('-Wno-subobject-linkage'), language: 'cpp')
endif
fs = import('fs')
exports = files('packaging/exports.map')
library_settings = {
  'version': '@0@.@1@.@2@'.format(abi_version, version[1], version[2]),
  'link_args': ['-Wl,--version-script=' + meson.project_source_root() / 'packaging/exports.map', '-Wl,-Bsymbolic-functions'],
  'link_depends': exports,
  'install': true,
  'install_rpath': '$ORIGIN',
}
lib_to_prefix = '.'
foreach part : get_option('libdir').split('/')
  lib_to_prefix = lib_to_prefix / '..'
endforeach

ofxhost = subproject('ofxhost')
bundles = subproject('ofx-plugins').get_variable('bundles')

subdir('libgraph')
subdir('filters')
subdir('testing')
subdir('tools')
if not meson.is_subproject()
  subdir('packaging')
endif
if get_option('tests') and not meson.is_subproject()
  subdir('tests')
endif
