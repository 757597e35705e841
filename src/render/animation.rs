//! Frames into an animated GIF, or through `ffmpeg` into an MP4.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use color_quant::NeuQuant;

use super::palette;
use crate::error::{Error, Result};
use crate::files::draft_of;

/// The last of a GIF's colours, for a pixel that has not changed.
const UNCHANGED: u8 = 255;
/// Those that cover much of a picture keep their exact value.
const EXACT: [palette::Colour; 2] = [palette::BACKGROUND, palette::FLOOR];

enum Encoder {
    /// The file is begun with the first frame, which decides its colours.
    Gif(Option<Box<Gif>>),
    Mp4(Child),
}

struct Gif {
    file: gif::Encoder<BufWriter<File>>,
    colours: NeuQuant,
    /// By the top six bits of each channel.
    known: Vec<Option<u8>>,
    last_frame: Vec<u8>,
}

pub(crate) struct Animation {
    path: PathBuf,
    size: [u32; 2],
    rate: f64,
    encoder: Encoder,
    pub frames: u32,
}

impl Animation {
    /// `rate` is in frames a second.
    pub fn new(path: &Path, size: [u32; 2], rate: f64) -> Result<Self> {
        let encoder = match crate::files::extension(path).as_str() {
            "mp4" => Encoder::Mp4(ffmpeg(&draft_of(path), size, rate)?),
            _ => Encoder::Gif(None),
        };
        Ok(Self { path: path.to_owned(), size, rate, encoder, frames: 0 })
    }

    /// Red, green and blue bytes, row by row from the top.
    pub fn add(&mut self, pixels: &[u8]) -> Result<()> {
        // A GIF counts in hundredths of a second, and the rounding must not add up.
        let [start, end] = [self.frames, self.frames + 1]
            .map(|frame| (f64::from(frame) * 100.0 / self.rate).round());
        self.frames += 1;
        let written = match &mut self.encoder {
            Encoder::Mp4(child) => child
                .stdin
                .iter_mut()
                .try_for_each(|input| input.write_all(pixels))
                .map_err(|_| complaint(child)),
            Encoder::Gif(Some(gif)) => gif.add(pixels, self.size, (end - start) as u16),
            Encoder::Gif(none) => {
                Gif::new(&draft_of(&self.path), pixels, self.size).and_then(|gif| {
                    none.insert(gif.into()).add(pixels, self.size, (end - start) as u16)
                })
            }
        };
        written.map_err(Error::writing(&self.path))
    }

    pub fn finish(mut self) -> Result<()> {
        let closed = match &mut self.encoder {
            Encoder::Mp4(child) => child
                .wait()
                .and_then(|status| if status.success() { Ok(()) } else { Err(complaint(child)) }),
            Encoder::Gif(gif) => gif
                .take()
                .into_iter()
                .try_for_each(|gif| gif.file.into_inner().map_err(io::Error::other)?.flush()),
        };
        closed
            .and_then(|()| std::fs::rename(draft_of(&self.path), &self.path))
            .map_err(Error::writing(&self.path))
    }
}

impl Drop for Animation {
    /// Leaves no half of a file.
    fn drop(&mut self) {
        if let Encoder::Mp4(child) = &mut self.encoder {
            drop(child.wait());
        }
        drop(std::fs::remove_file(draft_of(&self.path)));
    }
}

fn ffmpeg(path: &Path, [width, height]: [u32; 2], rate: f64) -> Result<Child> {
    let mut command = Command::new("ffmpeg");
    command.args([
        "-y",
        "-loglevel",
        "error",
        "-f",
        "rawvideo",
        "-pix_fmt",
        "rgb24",
        "-s",
        &format!("{width}x{height}"),
        "-r",
        &rate.to_string(),
        "-i",
        "pipe:0",
    ]);
    // Players want this pixel format, and it wants even sides.
    command.args([
        "-vf",
        "pad=ceil(iw/2)*2:ceil(ih/2)*2",
        "-pix_fmt",
        "yuv420p",
        "-movflags",
        "+faststart",
        "-f",
        "mp4",
    ]);
    // By its full path, so that no name is taken for a protocol or an option.
    command.arg(std::path::absolute(path).map_err(Error::writing(path))?);
    // Out of reach of Ctrl-C, so that the frames so far still make a film.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().map_err(|cause| {
        Error::Simulation(format!("an MP4 needs `ffmpeg`, which cannot be run: {cause}. Install it, or write a `.gif`."))
    })
}

fn complaint(child: &mut Child) -> io::Error {
    drop(child.stdin.take());
    let said = child.stderr.take().and_then(|errors| io::read_to_string(errors).ok());
    io::Error::other(format!("ffmpeg failed: {}", said.unwrap_or_default().trim()))
}

impl Gif {
    fn new(path: &Path, first: &[u8], [width, height]: [u32; 2]) -> io::Result<Self> {
        let is_detail = |pixel: &&[u8]| EXACT.iter().all(|colour| colour[..3] != **pixel);
        let seen: Vec<&[u8]> = first.chunks(3).filter(is_detail).collect();
        // The first frame may hold few of the colours to come.
        let mut samples: Vec<[u8; 4]> = palette::shades().collect::<Vec<_>>().repeat(40);
        samples.extend(
            seen.iter()
                .step_by(seen.len() / samples.len() + 1)
                .map(|pixel| [pixel[0], pixel[1], pixel[2], 255]),
        );
        let colours =
            NeuQuant::new(1, usize::from(UNCHANGED) - EXACT.len(), samples.as_flattened());
        let table = [
            colours.color_map_rgb(),
            EXACT.iter().flat_map(|colour| &colour[..3]).copied().collect(),
            vec![0; 3],
        ]
        .concat();
        let mut file = gif::Encoder::new(
            BufWriter::new(File::create(path)?),
            width as u16,
            height as u16,
            &table,
        )
        .map_err(io::Error::other)?;
        file.set_repeat(gif::Repeat::Infinite).map_err(io::Error::other)?;
        Ok(Self {
            file,
            colours,
            known: vec![None; 1 << 18],
            last_frame: vec![UNCHANGED; first.len() / 3],
        })
    }

    fn add(&mut self, pixels: &[u8], [width, height]: [u32; 2], hundredths: u16) -> io::Result<()> {
        let changed = |(pixel, last): (&[u8], &mut u8)| {
            let key = pixel.iter().fold(0, |key, channel| key << 6 | usize::from(channel >> 2));
            let index = match EXACT.iter().position(|colour| colour[..3] == *pixel) {
                Some(exact) => UNCHANGED - (EXACT.len() - exact) as u8,
                None => *self.known[key].get_or_insert_with(|| {
                    self.colours.index_of(&[pixel[0], pixel[1], pixel[2], 255]) as u8
                }),
            };
            if std::mem::replace(last, index) == index { UNCHANGED } else { index }
        };
        let indices: Vec<u8> = pixels.chunks(3).zip(&mut self.last_frame).map(changed).collect();
        let frame =
            gif::Frame::from_indexed_pixels(width as u16, height as u16, indices, Some(UNCHANGED));
        self.file
            .write_frame(&gif::Frame {
                delay: hundredths,
                dispose: gif::DisposalMethod::Keep,
                ..frame
            })
            .map_err(io::Error::other)
    }
}

/// Writes minutes and seconds into the top left corner.
pub(crate) fn stamp_clock(pixels: &mut [u8], [width, height]: [u32; 2], seconds: f64) {
    // The digits and the colon, as five rows of three bits: an octal digit is a row.
    const SIGNS: [u32; 11] = [
        0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717,
        0o02020,
    ];
    let (dot, text) =
        ((height / 130).max(1), format!("{}:{:02}", seconds as u32 / 60, seconds as u32 % 60));
    for (place, sign) in (0..).zip(text.bytes()) {
        for (x, y) in (0..3 * dot).flat_map(|x| (0..5 * dot).map(move |y| (x, y))) {
            let (column, row) = (x + (3 + 4 * place) * dot, y + 3 * dot);
            if SIGNS[usize::from(sign - b'0')] >> (14 - y / dot * 3 - x / dot) & 1 == 1
                && column < width
            {
                pixels[3 * (row * width + column) as usize..][..3]
                    .copy_from_slice(&palette::WALL[..3]);
            }
        }
    }
}
