//! Draws the plan and the simulation's own buffers into any texture, a window's or not.

mod camera;
mod feed;
mod layers;
mod mesh;
pub(crate) mod palette;
pub(crate) mod picture;
mod pipeline;
#[cfg(test)]
mod tests;

use std::mem::offset_of;
use std::sync::Arc;

use glam::Vec2;
use wgpu::{BufferUsages, VertexBufferLayout, VertexFormat, VertexStepMode, vertex_attr_array};

pub(crate) use self::camera::Camera;
pub(crate) use self::feed::{Scene, SceneFeed};
pub(crate) use self::layers::Layer;

use self::layers::{HazardSpot, Spot};
use self::mesh::{FillVertex, Stroke};
use self::pipeline::{Pipeline, instances};
use crate::sim::gpu::Gpu;
use crate::world::World;
use crate::world::layout::{self, NONE, Person, Route, Sheet, shared_constants, shared_record};

/// What people's colour shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Colouring {
    /// Red when standing, blue when walking freely
    #[default]
    Speed,
    /// Red in panic, blue when calm
    Panic,
    /// Red at the load that injures, blue with none
    Load,
    /// One colour for each crowd
    Crowd,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Look {
    pub colouring: Colouring,
    /// One storey, by its place in `World::storeys`; or all side by side.
    pub panel: Option<u32>,
}

impl Look {
    /// Where a sheet is drawn, relative to its own coordinates; `None` if it is not.
    pub fn offset_of(self, sheet: &Sheet) -> Option<Vec2> {
        match self.panel {
            None => Some(sheet.panel_offset),
            Some(panel) => (panel == sheet.panel).then_some(Vec2::ZERO),
        }
    }

    /// The corners of the box around all that is drawn.
    pub fn bounds(self, world: &World) -> (Vec2, Vec2) {
        let (min, max) = world.plan.bounds();
        let furthest = world
            .terrain
            .sheets
            .iter()
            .filter_map(|sheet| self.offset_of(sheet))
            .fold(Vec2::ZERO, Vec2::max);
        (min, max + furthest)
    }
}

shared_constants! {
    constants_wgsl;
    BY_PANIC: u32 = Colouring::Panic as u32;
    BY_LOAD: u32 = Colouring::Load as u32;
    BY_CROWD: u32 = Colouring::Crowd as u32;
    LAYER_FIELD: u32 = Layer::Field as u32;
    LAYER_LOAD: u32 = Layer::Load as u32;
    LAYER_TURBULENCE: u32 = Layer::Turbulence as u32;
    LAYER_MARKERS: u32 = Layer::Markers as u32;
    /// Bands of the field, from the goal to the furthest place.
    CONTOURS: u32 = 24;
    /// The trace that is drawn at full strength.
    FULL_TRACE: f32 = 2.0;
}

shared_record! {
    struct View {
        centre: Vec2,
        /// Of the viewport, in pixels.
        size: Vec2,
        pixels_a_metre: f32,
        panel: u32,
        colouring: u32,
        layer: u32,
        step: u32,
        injury_load: f32,
        /// Metres.
        contour_step: f32,
        padding: u32,
    }
}

fn shader_source() -> String {
    let records = [View::record(), Sheet::record(), Route::record()].map(|record| record.wgsl());
    let files = [
        include_str!("../../shaders/draw/view.wgsl"),
        include_str!("../../shaders/draw/plan.wgsl"),
        include_str!("../../shaders/draw/layers.wgsl"),
        include_str!("../../shaders/draw/people.wgsl"),
    ];
    [layout::constants_wgsl(), constants_wgsl(), palette::wgsl(), records.concat(), files.concat()]
        .concat()
}

/// A vertex buffer, and how many items it holds.
struct Items(wgpu::Buffer, u32);

impl Items {
    /// `None` for no items, which cannot be bound.
    fn new<T: bytemuck::Pod>(gpu: &Gpu, label: &str, items: &[T]) -> Option<Self> {
        let buffer = || gpu.constant_buffer(label, items, BufferUsages::VERTEX);
        (!items.is_empty()).then(|| Self(buffer(), items.len() as u32))
    }
}

pub(crate) struct Renderer {
    gpu: Gpu,
    world: Arc<World>,
    view: wgpu::Buffer,
    fill_pipeline: Pipeline,
    layer_pipeline: Pipeline,
    hazard_pipeline: Pipeline,
    stroke_pipeline: Pipeline,
    people_pipeline: Pipeline,
    fills: Option<Items>,
    hazards: Option<Items>,
    strokes: Option<Items>,
    /// What `strokes` shows.
    gate_states: Vec<u32>,
    spots: Option<Items>,
    /// What `spots` is for.
    layer: Option<Layer>,
}

impl Renderer {
    /// `format` must not be an sRGB one: colours are blended as they are written.
    pub fn new(gpu: &Gpu, world: &Arc<World>, format: wgpu::TextureFormat) -> Self {
        let source = wgpu::ShaderSource::Wgsl(shader_source().into());
        let module = gpu
            .device
            .create_shader_module(wgpu::ShaderModuleDescriptor { label: Some("draw"), source });
        let uniform = |label, bytes: u32| gpu.buffer(label, bytes.into(), BufferUsages::UNIFORM);
        let view = uniform("view", size_of::<View>() as u32);
        let sheets = uniform("sheets", layout::MOST_SHEETS * size_of::<Sheet>() as u32);
        let routes = uniform("routes", layout::MOST_ROUTES * size_of::<Route>() as u32);
        gpu.write(&sheets, 0, &world.terrain.sheets);
        gpu.write(&routes, 0, &world.terrain.routes);
        let flat = |name, inputs: &[VertexBufferLayout]| {
            Pipeline::new(gpu, &module, name, format, inputs, &[&view, &sheets])
        };
        let fill = vertex_attr_array![0 => Float32x2, 1 => Uint32, 2 => Unorm8x4];
        let fill = VertexBufferLayout {
            step_mode: VertexStepMode::Vertex,
            ..instances::<FillVertex>(&fill)
        };
        let stroke = vertex_attr_array![0 => Float32x4, 1 => Uint32, 2 => Unorm8x4, 3 => Float32x2];
        let hazard = vertex_attr_array![0 => Float32x2, 1 => Uint32, 2 => Float32, 3 => Uint32x2];
        let word = vertex_attr_array![3 => Uint32];
        let person = [
            (0, VertexFormat::Float32x4, offset_of!(Person, position)),
            (1, VertexFormat::Float32x4, offset_of!(Person, heading)),
            (2, VertexFormat::Float32, offset_of!(Person, load)),
            (3, VertexFormat::Uint32x2, offset_of!(Person, id)),
        ]
        .map(|(shader_location, format, offset)| wgpu::VertexAttribute {
            format,
            offset: offset as u64,
            shader_location,
        });
        Self {
            fill_pipeline: flat("fill", &[fill]),
            layer_pipeline: flat(
                "layer",
                &[instances::<Spot>(&hazard[..3]), instances::<u32>(&word)],
            ),
            hazard_pipeline: flat("hazard", &[instances::<HazardSpot>(&hazard)]),
            stroke_pipeline: flat("stroke", &[instances::<Stroke>(&stroke)]),
            people_pipeline: Pipeline::new(
                gpu,
                &module,
                "person",
                format,
                &[instances::<Person>(&person)],
                &[&view, &sheets, &routes],
            ),
            fills: Items::new(gpu, "fills", &mesh::fills(world)),
            hazards: Items::new(gpu, "hazards", &layers::hazard_spots(world)),
            strokes: Items::new(gpu, "strokes", &mesh::strokes(world, &world.gate_states)),
            gate_states: world.gate_states.clone(),
            spots: None,
            layer: None,
            gpu: gpu.clone(),
            world: Arc::clone(world),
            view,
        }
    }

    /// Remakes the buffers that no longer fit the scene.
    fn keep_up_with(&mut self, scene: &Scene) {
        if scene.gate_states != self.gate_states {
            self.gate_states.clone_from(&scene.gate_states);
            self.strokes =
                Items::new(&self.gpu, "strokes", &mesh::strokes(&self.world, &self.gate_states));
        }
        let layer = scene.layer.as_ref().map(|(layer, ..)| *layer);
        if std::mem::replace(&mut self.layer, layer) != layer {
            self.spots =
                layer.and_then(|layer| Items::new(&self.gpu, "spots", &layer.spots(&self.world)));
        }
    }

    /// Draws into the pass's viewport, which is `size` pixels.
    pub fn draw(
        &mut self,
        pass: &mut wgpu::RenderPass,
        scene: &Scene,
        camera: Camera,
        look: Look,
        size: Vec2,
    ) {
        self.keep_up_with(scene);
        let first_field = self.world.terrain.routes.iter().find(|route| route.field == 0);
        let view = View {
            centre: camera.centre,
            size,
            pixels_a_metre: camera.pixels_a_metre,
            panel: look.panel.unwrap_or(NONE),
            colouring: look.colouring as u32,
            layer: self.layer.map_or(NONE, |layer| layer as u32),
            step: scene.step,
            injury_load: scene.injury_load,
            contour_step: (first_field.map_or(0.0, |route| route.longest) / CONTOURS as f32).ceil(),
            padding: 0,
        };
        self.gpu.write(&self.view, 0, &[view]);
        if let Some(Items(fills, count)) = &self.fills {
            self.fill_pipeline.draw(pass, &[fills.slice(..)], *count, 1);
        }
        if let (Some(Items(spots, count)), Some((_, words, offset))) = (&self.spots, &scene.layer) {
            self.layer_pipeline.draw(pass, &[spots.slice(..), words.slice(offset..)], 4, *count);
        }
        for (pipeline, items) in
            [(&self.hazard_pipeline, &self.hazards), (&self.stroke_pipeline, &self.strokes)]
        {
            if let Some(Items(buffer, count)) = items {
                pipeline.draw(pass, &[buffer.slice(..)], 4, *count);
            }
        }
        self.people_pipeline.draw(pass, &[scene.people.slice(..)], 4, scene.slots);
    }
}

/// A pass that starts by clearing `target` to the background.
pub(crate) fn begin_pass(
    encoder: &mut wgpu::CommandEncoder,
    target: &wgpu::TextureView,
) -> wgpu::RenderPass<'static> {
    let [r, g, b, a] = palette::BACKGROUND.map(|channel| f64::from(channel) / 255.0);
    let ops = wgpu::Operations {
        load: wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a }),
        store: wgpu::StoreOp::Store,
    };
    let attachment = wgpu::RenderPassColorAttachment {
        view: target,
        depth_slice: None,
        resolve_target: None,
        ops,
    };
    let descriptor =
        wgpu::RenderPassDescriptor { color_attachments: &[Some(attachment)], ..Default::default() };
    encoder.begin_render_pass(&descriptor).forget_lifetime()
}
