# A headless OpenFX host for the CPU. It knows nothing of filter graphs.
project('ofxhost', 'cpp', meson_version: '>= 1.0', default_options: ['cpp_std=c++20', 'warning_level=2'])

cpp = meson.get_compiler('cpp')
add_project_arguments('-ffp-contract=off', language: 'cpp')
# GCC 12 warns of overlaps and overruns inside std::string that cannot happen (its bug 105329).
if cpp.get_id() == 'gcc' and cpp.version().version_compare('< 13')
  add_project_arguments('-Wno-restrict', '-Wno-array-bounds', '-Wno-stringop-overflow', '-Wno-stringop-overread', language: 'cpp')
endif

needs = [dependency('threads'), dependency('dl')]
foreach part : ['cord', 'function_ref', 'status', 'statusor', 'strings']
  needs += dependency('absl_' + part, include_type: 'system')
endforeach
# From 18 on, Clang names some of Abseil's templates otherwise than the GCC 12 that built them.
if cpp.get_id() == 'clang' and cpp.version().version_compare('>= 18') and needs[-1].version().version_compare('< 20240116')
  add_project_arguments('-fclang-abi-compat=17', language: 'cpp')
endif
public = include_directories('include')

# The folder within a bundle that holds the binary for this machine.
architecture = 'Linux-' + host_machine.cpu_family().replace('x86_64', 'x86-64')
# With the prefix /usr, this is the standard folder.
plugin_folder = get_option('prefix') / 'OFX' / 'Plugins'
worker_folder = get_option('prefix') / get_option('libexecdir')

host = static_library(
  'ofxhost-core',
  [
    'host/call.cc',
    'host/convert_row.cc',
    'host/coordinates.cc',
    'host/image_effect.cc',
    'host/images.cc',
    'host/instance.cc',
    'host/object.cc',
    'host/param.cc',
    'host/param_suites.cc',
    'host/picture.cc',
    'host/plugin.cc',
    'host/preferences.cc',
    'host/properties.cc',
    'host/render.cc',
    'host/services.cc',
    'process/wire.cc',
  ],
  cpp_pch: 'pch/ofxhost.h',
  include_directories: public,
  dependencies: [needs, dependency('libhwy', include_type: 'system')],
)

worker = executable(
  'ofxhost-worker',
  'process/worker.cc',
  include_directories: public,
  link_with: host,
  dependencies: needs,
  install: true,
  install_dir: worker_folder,
)

places = {
  'ARCHITECTURE': architecture,
  'BUILD_ROOT': meson.global_build_root(),
  'BUILT_WORKER': worker.full_path(),
  'INSTALLED_WORKER': worker_folder / 'ofxhost-worker',
  'INSTALLED_PLUGINS': plugin_folder,
}
defines = []
foreach name, value : places
  defines += f'-DOFXHOST_@name@="@value@"'
endforeach

ofxhost = static_library(
  'ofxhost',
  ['process/catalog.cc', 'process/child.cc', 'process/isolated_effect.cc'],
  cpp_args: defines,
  include_directories: public,
  link_with: host,
  dependencies: needs,
)

ofxhost_dep = declare_dependency(link_with: ofxhost, include_directories: public, dependencies: needs)
# For plugins, which need only abi.h.
abi_dep = declare_dependency(include_directories: public)
