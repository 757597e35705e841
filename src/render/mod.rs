//! Draws the plan and the simulation's own buffers into any texture, a window's or not.

mod camera;
mod feed;
mod mesh;
pub(crate) mod palette;
pub(crate) mod picture;
#[cfg(test)]
mod tests;

use std::mem::offset_of;
use std::sync::Arc;

use glam::Vec2;
use wgpu::{BufferUsages, VertexFormat, VertexStepMode};

pub(crate) use self::camera::Camera;
pub(crate) use self::feed::{Scene, SceneFeed};

use self::mesh::{FillVertex, Stroke};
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
    BY_CROWD: u32 = Colouring::Crowd as u32;
}

shared_record! {
    struct View {
        centre: Vec2,
        /// Of the viewport, in pixels.
        size: Vec2,
        pixels_a_metre: f32,
        panel: u32,
        colouring: u32,
        padding: u32,
    }
}

fn shader_source() -> String {
    let records = [View::record(), Sheet::record(), Route::record()].map(|record| record.wgsl());
    let files = [
        include_str!("../../shaders/draw/view.wgsl"),
        include_str!("../../shaders/draw/plan.wgsl"),
        include_str!("../../shaders/draw/people.wgsl"),
    ];
    [layout::constants_wgsl(), constants_wgsl(), palette::wgsl(), records.concat(), files.concat()]
        .concat()
}

/// A pipeline and its bindings.
struct Layer(wgpu::RenderPipeline, wgpu::BindGroup);

impl Layer {
    fn draw(
        &self,
        pass: &mut wgpu::RenderPass,
        buffer: &wgpu::Buffer,
        vertices: u32,
        instances: u32,
    ) {
        if vertices > 0 && instances > 0 {
            pass.set_pipeline(&self.0);
            pass.set_bind_group(0, &self.1, &[]);
            pass.set_vertex_buffer(0, buffer.slice(..));
            pass.draw(0..vertices, 0..instances);
        }
    }
}

pub(crate) struct Renderer {
    gpu: Gpu,
    world: Arc<World>,
    view: wgpu::Buffer,
    fill_layer: Layer,
    stroke_layer: Layer,
    people_layer: Layer,
    fills: wgpu::Buffer,
    strokes: wgpu::Buffer,
    /// What `strokes` shows.
    gate_states: Vec<u32>,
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
        let layer = |name: &str,
                     array_stride: usize,
                     step_mode,
                     attributes: &[wgpu::VertexAttribute],
                     uniforms: &[&wgpu::Buffer]| {
            let input = wgpu::VertexBufferLayout {
                array_stride: array_stride as u64,
                step_mode,
                attributes,
            };
            layer(gpu, &module, name, format, input, uniforms)
        };
        let fill = wgpu::vertex_attr_array![0 => Float32x2, 1 => Uint32, 2 => Unorm8x4];
        let stroke =
            wgpu::vertex_attr_array![0 => Float32x4, 1 => Uint32, 2 => Unorm8x4, 3 => Float32x2];
        let person = [
            (0, VertexFormat::Float32x4, offset_of!(Person, position)),
            (1, VertexFormat::Float32x4, offset_of!(Person, heading)),
            (2, VertexFormat::Uint32, offset_of!(Person, whereabouts)),
        ]
        .map(|(shader_location, format, offset)| wgpu::VertexAttribute {
            format,
            offset: offset as u64,
            shader_location,
        });
        Self {
            fill_layer: layer(
                "fill",
                size_of::<FillVertex>(),
                VertexStepMode::Vertex,
                &fill,
                &[&view, &sheets],
            ),
            stroke_layer: layer(
                "stroke",
                size_of::<Stroke>(),
                VertexStepMode::Instance,
                &stroke,
                &[&view, &sheets],
            ),
            people_layer: layer(
                "person",
                size_of::<Person>(),
                VertexStepMode::Instance,
                &person,
                &[&view, &sheets, &routes],
            ),
            fills: gpu.constant_buffer("fills", &mesh::fills(world), BufferUsages::VERTEX),
            strokes: gpu.constant_buffer(
                "strokes",
                &mesh::strokes(world, &world.gate_states),
                BufferUsages::VERTEX,
            ),
            gate_states: world.gate_states.clone(),
            gpu: gpu.clone(),
            world: Arc::clone(world),
            view,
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
        if scene.gate_states != self.gate_states {
            self.gate_states.clone_from(&scene.gate_states);
            self.strokes = self.gpu.constant_buffer(
                "strokes",
                &mesh::strokes(&self.world, &self.gate_states),
                BufferUsages::VERTEX,
            );
        }
        let view = View {
            centre: camera.centre,
            size,
            pixels_a_metre: camera.pixels_a_metre,
            panel: look.panel.unwrap_or(NONE),
            colouring: look.colouring as u32,
            padding: 0,
        };
        self.gpu.write(&self.view, 0, &[view]);
        self.fill_layer.draw(
            pass,
            &self.fills,
            (self.fills.size() / size_of::<FillVertex>() as u64) as u32,
            1,
        );
        self.stroke_layer.draw(
            pass,
            &self.strokes,
            4,
            (self.strokes.size() / size_of::<Stroke>() as u64) as u32,
        );
        self.people_layer.draw(pass, &scene.people, 4, scene.slots);
    }
}

fn layer(
    gpu: &Gpu,
    module: &wgpu::ShaderModule,
    name: &str,
    format: wgpu::TextureFormat,
    input: wgpu::VertexBufferLayout,
    uniforms: &[&wgpu::Buffer],
) -> Layer {
    let topology = match input.step_mode {
        VertexStepMode::Vertex => wgpu::PrimitiveTopology::TriangleList,
        VertexStepMode::Instance => wgpu::PrimitiveTopology::TriangleStrip,
    };
    let target = wgpu::ColorTargetState {
        format,
        blend: Some(wgpu::BlendState::ALPHA_BLENDING),
        write_mask: wgpu::ColorWrites::ALL,
    };
    let pipeline = gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some(name),
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: Some(&format!("{name}_vertex")),
            compilation_options: Default::default(),
            buffers: &[Some(input)],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: Some(&format!("{name}_fragment")),
            compilation_options: Default::default(),
            targets: &[Some(target)],
        }),
        primitive: wgpu::PrimitiveState { topology, ..Default::default() },
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    });
    let entries: Vec<_> = (0..)
        .zip(uniforms)
        .map(|(binding, buffer)| wgpu::BindGroupEntry {
            binding,
            resource: buffer.as_entire_binding(),
        })
        .collect();
    let descriptor = wgpu::BindGroupDescriptor {
        label: Some(name),
        layout: &pipeline.get_bind_group_layout(0),
        entries: &entries,
    };
    Layer(pipeline.clone(), gpu.device.create_bind_group(&descriptor))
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
