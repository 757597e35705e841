//! `throng render`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use super::{Changes, Machine, note, progress, warn};
use crate::error::{Error, Result};
use crate::files::{prepare_for, write_file};
use crate::render::{Camera, Colouring, Layer, Look, Renderer, SceneFeed, picture};
use crate::sim::gpu::Gpu;
use crate::sim::{Simulation, Status};
use crate::world::World;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A scenario file, or the name of a bundled scenario
    scenario: PathBuf,
    /// The picture to write, a `.png`
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Simulated seconds at which to draw
    #[arg(long, value_name = "S", default_value_t = 0.0, value_parser = seconds)]
    time: f64,
    /// Pixels
    #[arg(long, value_name = "WIDTHxHEIGHT", default_value = "1600x1000", value_parser = size)]
    size: [u32; 2],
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

fn seconds(text: &str) -> Parsed<f64> {
    text.parse()
        .ok()
        .filter(|time| (0.0..=1e6).contains(time))
        .ok_or("give seconds from 0 to 1000000")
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

pub(super) fn render(arguments: &Arguments) -> Result<ExitCode> {
    let path = &arguments.output;
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
        return Err(Error::input(
            format!("{} names no known picture format", path.display()),
            "end the name in `.png`",
        ));
    }
    let scenario = arguments.changes.load(&arguments.scenario)?;
    let world = Arc::new(World::compile(&scenario)?);
    warn(&world.warnings);
    let layers = [arguments.layer, (arguments.colour == Colouring::Load).then_some(Layer::Load)];
    if let Some(needed) = layers.iter().flatten().find_map(|layer| layer.missing_from(&world)) {
        return Err(Error::input(
            "this scenario has nothing of that kind to draw",
            format!("it needs {needed}"),
        ));
    }
    let look = Look {
        colouring: arguments.colour,
        panel: arguments.level.map(|level| panel(&world, level)).transpose()?,
    };
    let gpu = Gpu::open_any()?;
    let mut simulation = Simulation::beside(&gpu, Arc::clone(&world), arguments.machine.options())?;
    note(&format!("Running on {}", simulation.device()));
    prepare_for(path)?;
    progress::catch_interrupts();
    progress::drive(&mut simulation, scenario.step_at(arguments.time), None, |_| Ok(()))?;

    let local = |x: f64, y: f64| (glam::DVec2::new(x, y) - world.plan.origin).as_vec2();
    let (min, max) = match arguments.region {
        Some([x0, y0, x1, y1]) => (local(x0, y0), local(x1, y1)),
        None => look.bounds(&world),
    };
    let camera = Camera::framing(min, max, glam::UVec2::from(arguments.size).as_vec2());
    let scene = SceneFeed::new(&gpu).latest(&mut simulation, arguments.layer)?;
    let mut renderer = Renderer::new(&gpu, &world, picture::FORMAT);
    let pixels = picture::pixels(&gpu, &mut renderer, &scene, camera, look, arguments.size)?;
    write_file(path, picture::png(&pixels, arguments.size)?)?;
    let is_early = simulation.status() != Status::Running && simulation.time() < arguments.time;
    note(&format!(
        "Drew {} at {} s{}",
        path.display(),
        simulation.time(),
        if is_early { ", when the run ended" } else { "" }
    ));
    Ok(progress::exit_code(simulation.status()))
}

fn panel(world: &World, level: i32) -> Result<u32> {
    let storeys = world.storeys();
    let found = storeys.iter().position(|&storey| storey == level).map(|panel| panel as u32);
    found.ok_or_else(|| {
        Error::input(format!("this plan has no storey {level}"), format!("use one of {storeys:?}"))
    })
}
pub(super) fn start_of(_: World, _: &std::path::Path) -> Result<()> {
    Ok(())
}
