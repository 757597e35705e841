//! The window's surface, and egui on top of it.

use std::sync::Arc;

use winit::event_loop::ActiveEventLoop;
use winit::window::Window;

use crate::error::{Error, Result};
use crate::gpu::{Gpu, adapter, opening};
use crate::render;

pub(super) struct Screen {
    pub window: Arc<Window>,
    pub gpu: Gpu,
    pub input: egui_winit::State,
    instance: wgpu::Instance,
    surface: wgpu::Surface<'static>,
    configuration: wgpu::SurfaceConfiguration,
    is_stale: bool,
    overlay: egui_wgpu::Renderer,
}

fn failure(cause: impl std::fmt::Display) -> Error {
    Error::Device(format!("cannot open a window: {cause}"))
}

impl Screen {
    /// `name` and `notes` are as in `opening::best`.
    pub fn open(
        event_loop: &ActiveEventLoop,
        context: &egui::Context,
        name: Option<&str>,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let attributes = Window::default_attributes()
            .with_title("Throng")
            .with_min_inner_size(winit::dpi::LogicalSize::new(640, 400))
            .with_inner_size(winit::dpi::LogicalSize::new(1280, 720));
        let window = Arc::new(event_loop.create_window(attributes).map_err(failure)?);
        let instance = adapter::instance();
        // With no driver at all, that is the thing to say, not that a surface cannot be made.
        let mut adapters = adapter::named(&instance, name)?;
        let surface = instance.create_surface(Arc::clone(&window)).map_err(failure)?;
        adapters.retain(|adapter| adapter.is_surface_supported(&surface));
        if adapters.is_empty() {
            let named = name.map_or(String::new(), |name| format!(" with `{name}` in its name"));
            return Err(failure(format!("no adapter{named} can draw to this display")));
        }
        let gpu = opening::first(adapters, notes)?;
        let mut configuration = surface
            .get_default_config(&gpu.adapter, 1, 1)
            .ok_or_else(|| failure("the adapter cannot draw to it"))?;
        configuration.format = egui_wgpu::preferred_framebuffer_format(
            &surface.get_capabilities(&gpu.adapter).formats,
        )
        .map_err(failure)?;
        configuration.present_mode = wgpu::PresentMode::AutoVsync;
        let largest_texture = gpu.device.limits().max_texture_dimension_2d as usize;
        let scale = window.scale_factor() as f32;
        Ok(Self {
            input: egui_winit::State::new(
                context.clone(),
                egui::ViewportId::ROOT,
                &window,
                Some(scale),
                None,
                Some(largest_texture),
            ),
            overlay: egui_wgpu::Renderer::new(
                &gpu.device,
                configuration.format,
                Default::default(),
            ),
            is_stale: true,
            window,
            gpu,
            instance,
            surface,
            configuration,
        })
    }

    pub fn format(&self) -> wgpu::TextureFormat {
        self.configuration.format
    }

    /// The texture to draw on, or `None` if this frame must be skipped.
    fn acquire(&mut self) -> Result<Option<wgpu::SurfaceTexture>> {
        use wgpu::CurrentSurfaceTexture as Current;
        let largest = self.gpu.device.limits().max_texture_dimension_2d;
        let size = self.window.inner_size();
        let size = (size.width.min(largest), size.height.min(largest));
        if size.0 == 0 || size.1 == 0 {
            return Ok(None);
        }
        if std::mem::take(&mut self.is_stale)
            || size != (self.configuration.width, self.configuration.height)
        {
            (self.configuration.width, self.configuration.height) = size;
            self.gpu.while_idle(|| self.surface.configure(&self.gpu.device, &self.configuration));
            self.gpu.check()?;
        }
        match self.surface.get_current_texture() {
            Current::Success(texture) => return Ok(Some(texture)),
            Current::Suboptimal(texture) => {
                self.is_stale = true;
                return Ok(Some(texture));
            }
            Current::Occluded => return Ok(None),
            Current::Timeout => {}
            Current::Outdated | Current::Validation => self.is_stale = true,
            Current::Lost => {
                self.surface =
                    self.instance.create_surface(Arc::clone(&self.window)).map_err(failure)?;
                self.is_stale = true;
            }
        }
        self.window.request_redraw();
        self.gpu.check().map(|()| None)
    }

    /// Draws one frame: `draw_plan` within `area`, and then the overlay. Returns its pixels and their
    /// size too, if `is_captured`.
    pub fn present(
        &mut self,
        mut output: egui::FullOutput,
        area: egui::Rect,
        is_captured: bool,
        mut draw_plan: impl FnMut(&mut wgpu::RenderPass, glam::Vec2),
    ) -> Result<Option<(Vec<u8>, [u32; 2])>> {
        self.input.handle_platform_output(&self.window, output.platform_output);
        let (gpu, mut captured) = (self.gpu.clone(), None);
        let freed = super::textures::upload(&gpu, &mut self.overlay, &mut output.textures_delta);
        if let Some(frame) = self.acquire()? {
            let size_in_pixels = [self.configuration.width, self.configuration.height];
            let screen = egui_wgpu::ScreenDescriptor {
                size_in_pixels,
                pixels_per_point: output.pixels_per_point,
            };
            let shapes = self.input.egui_ctx().tessellate(output.shapes, output.pixels_per_point);
            let mut encoder = gpu.device.create_command_encoder(&Default::default());
            let uploads = self.overlay.update_buffers(
                &gpu.device,
                &gpu.queue,
                &mut encoder,
                &shapes,
                &screen,
            );
            let whole = egui::Rect::from_min_size(
                egui::Pos2::ZERO,
                size_in_pixels.map(|side| side as f32).into(),
            );
            let viewport = (area * output.pixels_per_point).intersect(whole);
            let mut draw = |pass: &mut wgpu::RenderPass<'static>| {
                if viewport.is_positive() {
                    pass.set_viewport(
                        viewport.left(),
                        viewport.top(),
                        viewport.width(),
                        viewport.height(),
                        0.0,
                        1.0,
                    );
                    draw_plan(pass, glam::Vec2::new(viewport.width(), viewport.height()));
                }
                self.overlay.render(pass, &shapes, &screen);
            };
            draw(&mut render::begin_pass(
                &mut encoder,
                &frame.texture.create_view(&Default::default()),
            ));
            gpu.submit(uploads.into_iter().chain([encoder.finish()]));
            // Drawn again, as not every surface can be read.
            if is_captured {
                captured = Some((
                    render::picture::capture(
                        &gpu,
                        self.configuration.format,
                        size_in_pixels,
                        draw,
                    )?,
                    size_in_pixels,
                ));
            }
            self.window.pre_present_notify();
            gpu.queue.present(frame);
        }
        freed.iter().for_each(|id| self.overlay.free_texture(id));
        gpu.check().map(|()| captured)
    }
}
