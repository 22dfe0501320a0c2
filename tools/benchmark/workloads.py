"""What is raced, and the inputs for it."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

HELD_FRAMES = 8
CODED_FRAMES = 100


@dataclass(frozen=True)
class Setting:
    """One way to run every workload. Each differs from the first in one respect."""

    name: str
    size: tuple[int, int] = (1920, 1080)
    cores: int = 2
    cpuflags: str = ""
    deep: bool = False

    def pixel_format(self, kind: str) -> str:
        shallow, deep = {"yuv": ("yuv420p", "yuv420p10le"), "yuva": ("yuva420p", "yuva420p10le"),
                         "rgb": ("rgb24", "gbrp10le"), "rgba": ("rgba", "rgba64le")}[kind]
        return deep if self.deep else shallow


SETTINGS = [
    Setting("1080p"),
    Setting("1 core", cores=1),
    Setting("AVX2", cpuflags="-avx512-avx512icl"),
    Setting("720p", size=(1280, 720)),
    Setting("4K", size=(3840, 2160)),
    Setting("10 bits", deep=True),
]


@dataclass(frozen=True)
class Workload:
    group: str
    name: str
    # In it, {yuv} and {rgb} stand for the setting's pixel formats, and {half} is a logo.
    graph: str
    # At 1080p: enough to keep ffmpeg busy for about two seconds.
    frames: int
    # A kind of raw picture, held in memory; or "h264", "sound" or "none".
    source: str = "yuv"
    output: str = ""

    def suits(self, setting: Setting) -> bool:
        if self.group == CATALOGUE:
            return setting == SETTINGS[0]
        same_pictures = setting.size == SETTINGS[0].size and not setting.deep
        return same_pictures or self.source not in ("sound", "none")

    def frame_count(self, setting: Setting) -> int:
        if self.group == JOBS or self.frames == 0:
            return self.frames
        share = (1920 * 1080) / (setting.size[0] * setting.size[1])
        return max(round(self.frames * share / HELD_FRAMES), 2) * HELD_FRAMES


FILTERS, CATALOGUE, CHAINS, JOBS = "Filters", "More filters", "Chains", "Whole jobs"
TWO = "split[a][b];[b]vflip[c];[a][c]"
SEPIA = ".393:.769:.189:0:.349:.686:.168:0:.272:.534:.131"

WORKLOADS = [
    Workload(FILTERS, "negate", "negate", 1600),
    Workload(FILTERS, "hflip", "hflip", 2400),
    Workload(FILTERS, "transpose", "transpose=1", 1600),
    Workload(FILTERS, "overlay", "null[m];[m]{half}overlay=100:100:format={overlay}", 1200),
    Workload(FILTERS, "lutyuv", "lutyuv=y=gammaval(0.8):u=negval:v=val/2", 1200),
    Workload(FILTERS, "lutrgb", "lutrgb=r=gammaval(0.7):b=val/2", 400, "rgb"),
    Workload(FILTERS, "eq", "eq=contrast=1.2:saturation=1.3:gamma=1.1", 800),
    Workload(FILTERS, "hue", "hue=h=30:s=1.2", 1200),
    Workload(FILTERS, "fade", "fade=in:0:100000", 800),
    Workload(FILTERS, "curves", "curves=vintage", 400, "rgb"),
    Workload(FILTERS, "colorchannelmixer", f"colorchannelmixer={SEPIA}", 240, "rgb"),
    Workload(FILTERS, "lut3d", "lut3d=look.cube", 80, "rgb"),
    Workload(FILTERS, "chromakey", "chromakey=green:0.15:0.1", 56, "yuva"),
    Workload(FILTERS, "colorkey", "colorkey=green:0.3:0.1", 160, "rgba"),
    Workload(FILTERS, "unsharp", "unsharp", 160),
    Workload(FILTERS, "boxblur", "boxblur=5", 120),
    Workload(FILTERS, "gblur", "gblur=sigma=3", 240),
    Workload(FILTERS, "convolution", "convolution='0 -1 0 -1 5 -1 0 -1 0'", 800),
    Workload(FILTERS, "yadif", "yadif", 480),
    Workload(FILTERS, "bwdif", "bwdif", 400),
    Workload(FILTERS, "hqdn3d", "hqdn3d", 240),
    Workload(FILTERS, "rotate", "rotate=0.2", 96),
    Workload(FILTERS, "blend", TWO + "blend=all_mode=overlay", 400),
    Workload(FILTERS, "xfade", TWO + "xfade=duration=60", 160),
    Workload(FILTERS, "scale down", "scale=iw*2/3:ih*2/3", 640),
    Workload(FILTERS, "scale up, lanczos", "scale=iw*4/3:ih*4/3:flags=lanczos", 240),
    Workload(FILTERS, "to RGB and back", "format={rgb},format={yuv}", 240),
    Workload(CATALOGUE, "select by scene", "select='lt(scene,0.4)'", 2400),
    Workload(CATALOGUE, "mpdecimate", "fps=100,mpdecimate", 400),
    Workload(CATALOGUE, "thumbnail", "thumbnail=8", 400),
    Workload(CATALOGUE, "tmix", "tmix=5", 48),
    Workload(CATALOGUE, "hstack", TWO + "hstack", 800),
    Workload(CATALOGUE, "drawbox", "drawbox=0:ih*3/4:iw:ih/4:black@0.5:fill", 240),
    Workload(CATALOGUE, "drawgrid", "drawgrid=w=iw/12:h=ih/12:t=2:c=white@0.5", 96),
    Workload(CATALOGUE, "drawtext",
             "drawtext=text='Frame %{{n}} of the rough cut':fontsize=h/12:fontcolor=white:borderw=3"
             ":box=1:boxcolor=black@0.5:boxborderw=20:x=(w-tw)/2:y=h*0.8", 400),
    Workload(CATALOGUE, "subtitles", "subtitles=talk.srt:force_style=FontSize=40", 800),
    Workload(CATALOGUE, "geq", "geq='p(X,Y)*(0.75+0.25*sin(X/W*9+T))'", 16),
    Workload(CATALOGUE, "noise", "noise=alls=20:allf=t", 1200),
    Workload(CATALOGUE, "vignette", "vignette", 120),
    Workload(CATALOGUE, "zoompan", "zoompan=z=1+on/500:x=on/3:y=on/5:d=1", 200),
    Workload(CATALOGUE, "colormatrix", "colormatrix=bt601:bt709", 400),
    Workload(CATALOGUE, "colorbalance", "colorbalance=rs=0.1:bh=-0.1", 32, "rgb"),
    Workload(CATALOGUE, "colortemperature", "colortemperature=4000:pl=1", 80, "rgb"),
    Workload(CATALOGUE, "vibrance", "vibrance=0.4", 96, "rgb"),
    Workload(CATALOGUE, "HDR to SDR",
             "setparams=color_primaries=bt2020:color_trc=smpte2084:colorspace=bt2020nc,"
             "zscale=t=linear,format=gbrpf32le,zscale=p=bt709,tonemap=hable:desat=0,"
             "zscale=t=bt709:m=bt709:r=tv,format={yuv}", 24),
    Workload(CATALOGUE, "GIF palette", "split[a][b];[a]palettegen[p];[b][p]paletteuse", 16),
    Workload(CATALOGUE, "psnr", f"{TWO}psnr", 2400),
    Workload(CATALOGUE, "ssim", f"{TWO}ssim", 600),
    Workload(CATALOGUE, "blackdetect", "blackdetect", 1200),
    Workload(CATALOGUE, "pan", "pan=stereo|c0<c0+0.3*c1|c1<c1+0.3*c0", 0, "sound"),
    Workload(CATALOGUE, "aecho", "aecho=0.8:0.7:40|90|250:0.4|0.3|0.2", 0, "sound"),
    Workload(CATALOGUE, "afade", "afade=d=300:curve=qsin", 0, "sound"),
    Workload(CATALOGUE, "aloop", "aloop=2:2e9", 0, "sound"),
    Workload(CATALOGUE, "acompressor", "acompressor=threshold=0.03:ratio=4", 0, "sound"),
    Workload(CATALOGUE, "alimiter", "alimiter=level_in=3:limit=0.8", 0, "sound"),
    Workload(CATALOGUE, "dynaudnorm", "dynaudnorm", 0, "sound"),
    Workload(CATALOGUE, "atempo", "atempo=1.25", 0, "sound"),
    Workload(CATALOGUE, "loudnorm", "atrim=end=30,loudnorm=I=-16", 0, "sound"),
    Workload(CHAINS, "grade",
             "eq=contrast=1.2:gamma=1.1,hue=h=20,negate,hflip,fade=in:0:100000", 400),
    Workload(CHAINS, "look",
             "format={rgb},curves=vintage,lut3d=look.cube,format={yuv},unsharp", 48),
    Workload(CHAINS, "blurred fill",
             "split[a][b];[a]boxblur=10[back];[b]scale=-2:ih*2/3[front];"
             "[back][front]overlay=(W-w)/2:(H-h)/2:format={overlay}", 88),
    Workload(CHAINS, "clean up", "yadif,hqdn3d,crop=iw-16:ih-8,scale=iw*2/3:-2,unsharp", 104),
    Workload(JOBS, "decode, scale", "scale=iw*2/3:ih*2/3", CODED_FRAMES, "h264"),
    Workload(JOBS, "decode, grade", "eq=contrast=1.2:gamma=1.1,hue=s=1.2,unsharp", CODED_FRAMES,
             "h264"),
    Workload(JOBS, "decode, overlay, x264", "[0]{half}overlay=20:20", CODED_FRAMES, "h264",
             "-c:v libx264 -preset ultrafast"),
    Workload(JOBS, "five minutes of sound",
             "highpass=80,equalizer=f=1000:t=q:w=1:g=3,lowpass=12000,volume=0.8", 0, "sound"),
    Workload(JOBS, "16x16 frames",
             "color=s=16x16:r=1000:d=10,hflip,vflip,negate,crop=14:14,pad=16:16,setpts=PTS,hflip,"
             "negate", 0, "none"),
]


class Inputs:
    """Files in `folder`, made by ffmpeg when first wanted."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        (folder / "talk.srt").write_text("1\n0:00:00,000 --> 1:00:00,000\nTwo lines of\ntalk\n")
        steps = [i / 16 for i in range(17)]
        (folder / "look.cube").write_text("LUT_3D_SIZE 17\n" + "".join(
            f"{r ** 0.9:.5f} {0.8 * g + 0.2 * b:.5f} {b * (0.5 + 0.5 * b):.5f}\n"
            for b in steps for g in steps for r in steps))

    def arguments(self, workload: Workload, setting: Setting, frames: int) -> list[str]:
        """All of a command line but the program and the output."""
        width, height = setting.size
        pattern = f"testsrc2=s={width}x{height},noise=alls=6:allf=t"
        graph = workload.graph.format(
            half="[1]", yuv=setting.pixel_format("yuv"), rgb=setting.pixel_format("rgb"),
            overlay="yuv420p10" if setting.deep else "yuv420")
        files = []
        if workload.source == "sound":
            files.append(self._file("sound.wav", "anoisesrc=c=pink:d=300:r=48000:seed=1", "-ac 2"))
        elif workload.source == "h264":
            form = setting.pixel_format("yuv")
            files.append(self._file(f"{height}-{form}.mp4", pattern,
                                    f"-frames:v {frames} -pix_fmt {form} -preset veryfast -crf 26"))
        elif workload.source != "none":
            form = setting.pixel_format(workload.source)
            files.append(self._file(f"{height}-{form}.nut", pattern,
                                    f"-frames:v {HELD_FRAMES} -pix_fmt {form} -c:v rawvideo"))
            graph = f"loop={frames // HELD_FRAMES - 1}:{HELD_FRAMES},{graph}"
        if "{half}" in workload.graph:
            logo = (f"testsrc2=s={width // 2}x{height // 2},format=rgba,"
                    "geq=r='r(X,Y)':g='g(X,Y)':b='b(X,Y)':a='255*X/W'")
            files.append(self._file(f"{height}-logo.png", logo, "-frames:v 1"))
        flags = ["-cpuflags", setting.cpuflags] if setting.cpuflags else []
        return [*flags, *(word for file in files for word in ("-i", file)),
                "-filter_complex", graph, *workload.output.split()]

    def _file(self, name: str, source: str, options: str) -> str:
        if not (self.folder / name).exists():
            subprocess.run(["ffmpeg", "-v", "error", "-nostdin", "-f", "lavfi", "-i", source,
                            *options.split(), name], cwd=self.folder, check=True)
        return name
