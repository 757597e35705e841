//! `throng render`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use indicatif::ProgressBar;

use super::flags::{Changes, Machine, number};
use super::terminal::{note, warn};
use super::{announce, progress};
use crate::error::{Error, Result};
use crate::files::{extension, prepare_for, write_file};
use crate::gpu::{Gpu, opening};
use crate::render::animation::{Animation, stamp_clock};
use crate::render::{
    Camera, Colouring, Layer, Look, Renderer, SceneFeed, Subject, TRAIL_INTERVAL, TRAIL_LENGTH,
    picture,
};
use crate::sim::{Options, Placement, Simulation, Status, Work};
use crate::world::World;

/// Pixels.
const PICTURE: [u32; 2] = [1600, 1000];
/// Seconds of an animation whose end is not given.
const LONGEST_USUAL_FILM: f64 = 60.0;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  throng render stadium -o queues.png --time 120 --layer density
  throng render room -o room.gif --colour exit
  throng render fire -o fire.mp4 --speed 2 --time 60")]
pub(super) struct Arguments {
    /// A scenario file, or the name of a bundled scenario
    scenario: PathBuf,
    /// A picture, `.png`, or an animation: `.gif`, or `.mp4` if ffmpeg is installed
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Simulated seconds at which to draw a picture [default: 0], or to end an animation [default: with the run, or after a minute of film]
    #[arg(long, value_name = "S", value_parser = number(0.0..=1e6))]
    time: Option<f64>,
    /// Simulated seconds at which an animation starts
    #[arg(long, value_name = "S", default_value_t = 0.0, value_parser = number(0.0..=1e6))]
    start: f64,
    /// Simulated seconds in a second of an animation [default: by the size of the crowd]
    #[arg(long, value_name = "X", value_parser = number(0.01..=1e4))]
    speed: Option<f64>,
    /// Frames a second of an animation [default: 12.5 in a GIF, 25 in an MP4]
    #[arg(long, value_name = "N", value_parser = number(0.1..=50.0))]
    fps: Option<f64>,
    /// Pixels [default: 1600x1000, 800x500 in a GIF, 1280x720 in an MP4]
    #[arg(long, value_name = "WIDTHxHEIGHT", value_parser = size)]
    size: Option<[u32; 2]>,
    /// Draw this storey only [default: all, side by side]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    level: Option<i32>,
    /// Zoom in on a part of the plan
    #[arg(long, value_name = "X0,Y0,X1,Y1", allow_hyphen_values = true, value_parser = region)]
    region: Option<[f64; 4]>,
    /// What people's colour shows
    #[arg(long, visible_alias = "color", value_enum, default_value_t)]
    colour: Colouring,
    /// What to draw on the floor
    #[arg(long, value_enum)]
    layer: Option<Layer>,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    machine: Machine,
}

type Parsed<T> = std::result::Result<T, &'static str>;

fn list<T: std::str::FromStr, const N: usize>(text: &str, separator: char) -> Option<[T; N]> {
    let items: Option<Vec<T>> =
        text.split(separator).map(|item| item.trim().parse().ok()).collect();
    items?.try_into().ok()
}

fn size(text: &str) -> Parsed<[u32; 2]> {
    let fits = |size: &[u32; 2]| size.iter().all(|side| (16..=8192).contains(side));
    list(text, 'x').filter(fits).ok_or("give two sides from 16 to 8192, such as 1920x1080")
}

fn region(text: &str) -> Parsed<[f64; 4]> {
    let is_box = |[x0, y0, x1, y1]: &[f64; 4]| {
        [x1 - x0, y1 - y0].iter().all(|side| (0.1..1e5).contains(side))
    };
    list(text, ',')
        .filter(is_box)
        .ok_or("give the lower left and upper right corners, such as 0,0,30,20")
}

/// A run, and a camera on it.
struct Studio {
    gpu: Gpu,
    simulation: Simulation,
    /// Why it is on the CPU, if `auto` chose so.
    reason: String,
    feed: SceneFeed,
    renderer: Renderer,
    subject: Subject,
    look: Look,
    camera: Camera,
    size: [u32; 2],
}

impl Studio {
    /// Shows the whole plan.
    fn new(world: World, options: Options, look: Look, size: [u32; 2]) -> Result<Self> {
        let mut notes = Vec::new();
        let gpu = opening::best(options.adapter, &mut notes)?;
        announce::opened(&gpu, &notes);
        let placement = Placement::beside(&gpu, options, Work::of(&world.scenario));
        let (min, max) = look.bounds(&world);
        Ok(Self {
            simulation: Simulation::start(
                Arc::new(world),
                placement.gpu.as_ref(),
                options.with_maps(false),
            )?,
            reason: placement.reason(),
            feed: SceneFeed::new(&gpu),
            renderer: Renderer::new(&gpu, picture::FORMAT),
            subject: Subject::default(),
            camera: Camera::framing(min, max, glam::UVec2::from(size).as_vec2()),
            gpu,
            look,
            size,
        })
    }

    /// Runs on to a time, or to the end of the run, and draws that.
    fn shoot(&mut self, time: f64, bar: &ProgressBar) -> Result<Vec<u8>> {
        let scenario = &self.simulation.world.scenario;
        let (until, stride) = (scenario.step_at(time), scenario.step_at(TRAIL_INTERVAL.into()));
        let has_trails = self.subject.layer == Some(Layer::Trails);
        progress::drive(
            &mut self.simulation,
            until,
            has_trails.then_some(stride),
            bar,
            |simulation| {
                let leaves_a_trail =
                    has_trails && simulation.steps() + TRAIL_LENGTH * stride >= until;
                if leaves_a_trail {
                    self.feed.latest(simulation, self.subject).map(drop)
                } else {
                    Ok(())
                }
            },
        )?;
        let scene = self.feed.latest(&mut self.simulation, self.subject)?;
        // Frames that fall between steps would make a slow film judder.
        let lag =
            (self.simulation.time() - time).clamp(0.0, self.simulation.world.scenario.dt) as f32;
        let look = Look { lag, ..self.look };
        picture::pixels(&self.gpu, &mut self.renderer, &scene, self.camera, look, self.size)
    }
}

/// A picture of a world before its first step.
pub(super) fn start_of(world: World, path: &Path) -> Result<()> {
    let pixels = Studio::new(world, Options::default(), Look::default(), PICTURE)?
        .shoot(0.0, &ProgressBar::hidden())?;
    write_file(path, picture::png(&pixels, PICTURE)?)
}

pub(super) fn render(arguments: &Arguments) -> Result<ExitCode> {
    let (path, format) = (&arguments.output, extension(&arguments.output));
    let size = arguments.size.unwrap_or(match format.as_str() {
        "png" => PICTURE,
        "gif" => [800, 500],
        "mp4" => [1280, 720],
        _ => {
            return Err(Error::input(
                format!("{} names no known format", path.display()),
                "end the name in `.png`, `.gif` or `.mp4`",
            ));
        }
    });
    if format != "png" && arguments.time.is_some_and(|end| end < arguments.start) {
        return Err(Error::input(
            "this animation ends before it starts",
            "`--time` is its end, and `--start` its start",
        ));
    }
    let world = World::compile(&arguments.changes.load(&arguments.scenario)?)?;
    warn(&world.warnings);
    if let Some(needed) = arguments
        .layer
        .and_then(|layer| layer.missing_from(&world))
        .or(arguments.colour.missing_from(&world))
    {
        return Err(Error::input(
            "this scenario has nothing of that kind to draw",
            format!("it needs {needed}"),
        ));
    }
    let look = Look {
        lag: 0.0,
        panel: arguments.level.map(|level| panel(&world, level)).transpose()?,
        ..Look::default()
    };
    let (origin, bar) = (world.plan.origin, progress::people_bar(&world));
    let mut studio = Studio::new(world, arguments.machine.options(), look, size)?;
    studio.subject = Subject { colouring: arguments.colour, layer: arguments.layer };
    if let Some([x0, y0, x1, y1]) = arguments.region {
        let local = |x: f64, y: f64| (glam::DVec2::new(x, y) - origin).as_vec2();
        studio.camera =
            Camera::framing(local(x0, y0), local(x1, y1), glam::UVec2::from(size).as_vec2());
    }
    note(&format!("Running on {}{}", studio.simulation.device(), studio.reason));
    prepare_for(path)?;
    progress::catch_interrupts();
    let account = match format.as_str() {
        "png" => {
            let time = arguments.time.unwrap_or(0.0);
            write_file(path, picture::png(&studio.shoot(time, &bar)?, size)?)?;
            let is_early =
                studio.simulation.status() != Status::Running && studio.simulation.time() < time;
            format!(
                "at {} s{}",
                studio.simulation.time(),
                if is_early { ", when the run ended" } else { "" }
            )
        }
        _ => film(
            arguments,
            &mut studio,
            arguments.fps.unwrap_or(if format == "gif" { 12.5 } else { 25.0 }),
            &bar,
        )?,
    };
    bar.finish_and_clear();
    note(&format!("Drew {} {account}", path.display()));
    Ok(progress::exit_code(studio.simulation.status()))
}

fn film(
    arguments: &Arguments,
    studio: &mut Studio,
    rate: f64,
    bar: &ProgressBar,
) -> Result<String> {
    // A larger crowd takes longer to leave.
    let fitting = crate::svg::round_step(
        ((studio.simulation.world.head_count() as f64).sqrt() / 4.0).clamp(1.0, 50.0),
    );
    let speed = arguments.speed.unwrap_or(fitting);
    let end = arguments.time.unwrap_or(arguments.start + LONGEST_USUAL_FILM * speed);
    let mut animation = Animation::new(&arguments.output, studio.size, rate)?;
    loop {
        let time = end.min(arguments.start + f64::from(animation.frames) * speed / rate);
        let mut pixels = studio.shoot(time, bar)?;
        stamp_clock(&mut pixels, studio.size, studio.simulation.time());
        animation.add(&pixels)?;
        if time >= end || studio.simulation.status() != Status::Running {
            let account = format!(
                "up to {} s, in {} frames at {speed} times real speed",
                studio.simulation.time(),
                animation.frames
            );
            return animation.finish().map(|()| account);
        }
    }
}

fn panel(world: &World, level: i32) -> Result<u32> {
    let storeys = world.storeys();
    let found = storeys.iter().position(|&storey| storey == level).map(|panel| panel as u32);
    found.ok_or_else(|| {
        Error::input(format!("this plan has no storey {level}"), format!("use one of {storeys:?}"))
    })
}
