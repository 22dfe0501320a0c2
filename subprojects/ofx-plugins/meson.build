# fgraph's own OpenFX plugins, and probes for testing a host.
project('ofx-plugins', 'cpp', meson_version: '>= 1.0', default_options: ['cpp_std=c++20', 'warning_level=2'])

cpp = meson.get_compiler('cpp')
add_project_arguments('-ffp-contract=off', language: 'cpp')
# GCC 12 warns of overlaps and overruns inside std::string that cannot happen (its bug 105329).
if cpp.get_id() == 'gcc' and cpp.version().version_compare('< 13')
  add_project_arguments('-Wno-restrict', '-Wno-array-bounds', '-Wno-stringop-overflow', '-Wno-stringop-overread', language: 'cpp')
endif

host = subproject('ofxhost')
abi = host.get_variable('abi_dep')
contents = 'Contents' / host.get_variable('architecture')

binaries = {
  'fgraph': [
    'effects/average.cc',
    'effects/blur.cc',
    'effects/bundle.cc',
    'effects/checker.cc',
    'effects/dissolve.cc',
    'effects/gain.cc',
    'kit/kit.cc',
  ],
  'probes': ['kit/kit.cc', 'probes/bundle.cc', 'probes/probe.cc', 'probes/suite_probe.cc'],
  'broken': ['probes/broken.cc'],
}

# In the build, each bundle stands in a folder of its own: bundles/NAME/NAME.ofx.bundle.
bundles = {}
foreach name, sources : binaries
  inside = f'@name@.ofx.bundle' / contents
  binary = shared_module(
    name,
    sources,
    name_prefix: '',
    name_suffix: 'ofx',
    dependencies: [abi, dependency('threads'), dependency('dl')],
    gnu_symbol_visibility: 'hidden',
    install: name == 'fgraph',
    install_dir: host.get_variable('plugin_folder') / inside,
  )
  bundles += {
    name: custom_target(
      name + '-bundle',
      input: binary,
      output: name + '.stamp',
      command: ['sh', '-c', 'install -D "$0" "$1" && touch "$2"', '@INPUT@', '@OUTDIR@' / 'bundles' / name / inside / f'@name@.ofx', '@OUTPUT@'],
      build_by_default: name == 'fgraph',
    ),
  }
endforeach
