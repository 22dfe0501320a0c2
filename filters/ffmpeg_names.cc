#include "ffmpeg_names.h"

#include <algorithm>
#include <array>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace fgraph {
namespace {

// Of releases 5.1 to 8.0, whether or not fgraph has them.
constexpr std::string_view kOnProcessor =
    "a3dscope aap abench abitscope abuffer abuffersink acompressor acontrast acopy acrossfade "
    "acrossover acrusher acue addroi adeclick adeclip adecorrelate adelay adenorm aderivative "
    "adrawgraph adrc adynamicequalizer adynamicsmooth aecho aemphasis aeval aevalsrc aexciter "
    "afade afdelaysrc afftdn afftfilt afifo afir afireqsrc afirsrc aformat afreqshift afwtdn "
    "agate agraphmonitor ahistogram aiir aintegral ainterleave alatency alimiter allpass allrgb "
    "allyuv aloop alphaextract alphamerge amerge ametadata amix amovie amplify amultiply "
    "anequalizer anlmdn anlmf anlms anoisesrc anull anullsink anullsrc apad aperms aphasemeter "
    "aphaser aphaseshift apsnr apsyclip apulsator arealtime aresample areverse arls arnndn asdr "
    "asegment aselect asendcmd asetnsamples asetpts asetrate asettb ashowinfo asidedata asisdr "
    "asoftclip aspectralstats asplit asr ass astats astreamselect asubboost asubcut asupercut "
    "asuperpass asuperstop atadenoise atempo atilt atrim avectorscope avgblur avsynctest "
    "axcorrelate azmq backgroundkey bandpass bandreject bass bbox bench bilateral biquad "
    "bitplanenoise blackdetect blackframe blend blockdetect blurdetect bm3d boxblur bs2b buffer "
    "buffersink bwdif cas cellauto channelmap channelsplit chorus chromahold chromakey chromanr "
    "chromashift ciescope codecview color colorbalance colorchannelmixer colorchart colorcontrast "
    "colorcorrect colordetect colorhold colorize colorkey colorlevels colormap colormatrix "
    "colorspace colorspectrum colortemperature compand compensationdelay concat convolution "
    "convolve copy corr cover_rect crop cropdetect crossfeed crystalizer cue curves datascope "
    "dblur dcshift dctdnoiz deband deblock decimate deconvolve dedot deesser deflate deflicker "
    "dejudder delogo derain deshake despill detelecine dialoguenhance dilation displace "
    "dnn_classify dnn_detect dnn_processing doubleweave drawbox drawgraph drawgrid drawtext "
    "drmeter dynaudnorm earwax ebur128 edgedetect elbg entropy epx eq equalizer erosion estdif "
    "exposure extractplanes extrastereo fade feedback fftdnoiz fftfilt field fieldhint fieldmatch "
    "fieldorder fifo fillborders find_rect firequalizer flanger flite floodfill format fps "
    "framepack framerate framestep freezedetect freezeframes frei0r frei0r_src fspp fsync gblur "
    "geq gradfun gradients graphmonitor grayworld greyedge guided haas haldclut haldclutsrc hdcd "
    "headphone hflip highpass highshelf hilbert histeq histogram hqdn3d hqx hstack hsvhold hsvkey "
    "hue huesaturation hysteresis iccdetect iccgen identity idet il inflate interlace interleave "
    "join kerndeint kirsch ladspa lagfun latency lcevc lenscorrection lensfun libvmaf life "
    "limitdiff limiter loop loudnorm lowpass lowshelf lumakey lut lut1d lut2 lut3d lutrgb lutyuv "
    "lv2 mandelbrot maskedclamp maskedmax maskedmerge maskedmin maskedthreshold maskfun mcdeint "
    "mcompand median mergeplanes mestimate metadata midequalizer minterpolate mix monochrome "
    "morpho movie mpdecimate mptestsrc msad multiply negate nlmeans nnedi noformat noise "
    "normalize null nullsink nullsrc ocr ocv oscilloscope overlay owdenoise pad pal100bars "
    "pal75bars palettegen paletteuse pan perlin perms perspective phase photosensitivity "
    "pixdesctest pixelize pixscope pp pp7 premultiply prewitt pseudocolor psnr pullup qp qrencode "
    "qrencodesrc quirc random readeia608 readvitc realtime remap removegrain removelogo "
    "repeatfields replaygain reverse rgbashift rgbtestsrc roberts rotate rubberband sab scale "
    "scale2ref scdet scharr scroll segment select selectivecolor sendcmd separatefields setdar "
    "setfield setparams setpts setrange setsar settb shear showcqt showcwt showfreqs showinfo "
    "showpalette showspatial showspectrum showspectrumpic showvolume showwaves showwavespic "
    "shuffleframes shufflepixels shuffleplanes sidechaincompress sidechaingate sidedata "
    "sierpinski signalstats signature silencedetect silenceremove sinc sine siti smartblur "
    "smptebars smptehdbars sobel sofalizer spectrumsynth speechnorm split spp sr ssim ssim360 "
    "stereo3d stereotools stereowiden streamselect subtitles super2xsai superequalizer surround "
    "swaprect swapuv tblend telecine testsrc testsrc2 thistogram threshold thumbnail tile "
    "tiltandshift tiltshelf tinterlace tlut2 tmedian tmidequalizer tmix tonemap tpad transpose "
    "treble tremolo trim unpremultiply unsharp untile uspp v360 vaguedenoiser varblur vectorscope "
    "vflip vfrdet vibrance vibrato vidstabdetect vidstabtransform vif vignette virtualbass "
    "vmafmotion volume volumedetect vstack w3fdif waveform weave whisper xbr xcorrelate xfade "
    "xmedian xpsnr xstack yadif yaepblur yuvtestsrc zmq zoneplate zoompan zscale ";

constexpr std::string_view kOnHardware =
    "avgblur_opencl avgblur_vulkan bilateral_cuda blackdetect_vulkan blend_vulkan boxblur_opencl "
    "bwdif_cuda bwdif_vulkan chromaber_vulkan chromakey_cuda color_vulkan colorkey_opencl "
    "colorspace_cuda convolution_opencl coreimage coreimagesrc ddagrab deinterlace_qsv "
    "deinterlace_vaapi denoise_vaapi deshake_opencl dilation_opencl drawbox_vaapi erosion_opencl "
    "flip_vulkan gblur_vulkan hflip_vulkan hstack_qsv hstack_vaapi hwdownload hwmap hwupload "
    "hwupload_cuda interlace_vulkan libplacebo libvmaf_cuda nlmeans_opencl nlmeans_vulkan "
    "openclsrc overlay_cuda overlay_opencl overlay_qsv overlay_vaapi overlay_vulkan pad_cuda "
    "pad_opencl pad_vaapi prewitt_opencl procamp_vaapi program_opencl remap_opencl roberts_opencl "
    "scale2ref_npp scale_cuda scale_d3d11 scale_npp scale_qsv scale_vaapi scale_vt scale_vulkan "
    "scdet_vulkan sharpen_npp sharpness_vaapi sobel_opencl sr_amf thumbnail_cuda tonemap_opencl "
    "tonemap_vaapi transpose_npp transpose_opencl transpose_vaapi transpose_vt transpose_vulkan "
    "unsharp_opencl vflip_vulkan vpp_amf vpp_qsv vstack_qsv vstack_vaapi xfade_opencl "
    "xfade_vulkan xstack_qsv xstack_vaapi yadif_cuda yadif_videotoolbox ";

// One of ours, and those of ffmpeg's that do much the same job.
constexpr auto kNearest = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"acompressor", "adrc compand mcompand"},
    {"aevalsrc", "afdelaysrc"},
    {"alimiter", "apsyclip asoftclip"},
    {"atempo", "rubberband"},
    {"blackdetect", "blackframe"},
    {"blend", "lut2 multiply"},
    {"boxblur", "avgblur avgblur_opencl avgblur_vulkan"},
    {"bwdif", "deinterlace_qsv deinterlace_vaapi estdif kerndeint mcdeint nnedi w3fdif"},
    {"chromakey", "backgroundkey hsvkey"},
    {"colorbalance", "colorcorrect"},
    {"colorkey", "lumakey"},
    {"concat", "streamselect astreamselect"},
    {"convolution", "kirsch prewitt roberts scharr sobel"},
    {"cropdetect", "bbox"},
    {"curves", "lut1d"},
    {"dynaudnorm", "speechnorm"},
    {"ebur128", "drmeter replaygain"},
    {"eq", "procamp_vaapi"},
    {"equalizer", "anequalizer firequalizer superequalizer"},
    {"format", "noformat"},
    {"fps", "framerate minterpolate"},
    {"gblur", "sab smartblur"},
    {"highpass", "asubcut"},
    {"hqdn3d", "atadenoise bm3d dctdnoiz denoise_vaapi fftdnoiz nlmeans owdenoise vaguedenoiser"},
    {"hue", "huesaturation monochrome"},
    {"interlace", "tinterlace"},
    {"lowpass", "asupercut"},
    {"lut", "limiter"},
    {"lut3d", "haldclut"},
    {"mpdecimate", "decimate"},
    {"ofx", "frei0r frei0r_src"},
    {"pan", "stereotools"},
    {"psnr", "msad xpsnr"},
    {"scale", "epx hqx libplacebo sr sr_amf super2xsai vpp_amf vpp_qsv xbr"},
    {"select", "scdet"},
    {"smptebars", "pal100bars pal75bars"},
    {"ssim", "libvmaf ssim360 vif"},
    {"testsrc2", "mptestsrc rgbtestsrc yuvtestsrc"},
    {"unsharp", "cas sharpen_npp sharpness_vaapi"},
    {"volumedetect", "astats"},
    {"zscale", "colorspace colorspace_cuda"},
});

}  // namespace

void AddMissingFfmpegFilters(Registry& registry) {
  const std::vector<std::string> ours = registry.names();
  const auto have = [&](std::string_view name) { return std::ranges::binary_search(ours, name); };
  const std::vector<std::string_view> on_hardware = SplitList(kOnHardware, " ");
  const auto add = [&](std::string_view name, std::string_view nearest) {
    if (have(name)) return;
    const std::string_view why =
        std::ranges::binary_search(on_hardware, name)
            ? "it is ffmpeg's for graphics hardware, and fgraph works on the processor alone"
            : "it is one of ffmpeg's that fgraph does not have";
    if (!nearest.empty() && have(nearest)) {
      registry.AddMissing(name, Cat(why, "; the nearest is '", nearest, "'"));
    } else {
      registry.AddMissing(name, why);
    }
  };
  for (const std::string_view name : SplitList(kOnProcessor, " ")) add(name, "");
  // "scale_cuda" is a "scale".
  for (const std::string_view name : on_hardware) add(name, name.substr(0, name.rfind('_')));
  for (const auto& [nearest, names] : kNearest) {
    for (const std::string_view name : SplitList(names, " ")) add(name, nearest);
  }
}

}  // namespace fgraph
