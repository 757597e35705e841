//! The window's legend, along the bottom of a picture that is drawn without one.

use super::ui::{legend, style};
use crate::gpu::Gpu;
use crate::render::{Scene, picture};

pub(crate) struct Caption {
    gpu: Gpu,
    context: egui::Context,
    painter: egui_wgpu::Renderer,
    screen: egui_wgpu::ScreenDescriptor,
}

impl Caption {
    pub fn new(gpu: &Gpu, size_in_pixels: [u32; 2]) -> Self {
        let context = egui::Context::default();
        style::apply(&context);
        let pixels_per_point =
            (size_in_pixels[0] as f32 / 1100.0).min(size_in_pixels[1] as f32 / 620.0).max(1.0);
        Self {
            gpu: gpu.clone(),
            painter: egui_wgpu::Renderer::new(&gpu.device, picture::FORMAT, Default::default()),
            screen: egui_wgpu::ScreenDescriptor { size_in_pixels, pixels_per_point },
            context,
        }
    }

    pub fn draw(&mut self, pass: &mut wgpu::RenderPass<'static>, scene: &Scene) {
        let (gpu, scale) = (&self.gpu, self.screen.pixels_per_point);
        let size = egui::Vec2::from(self.screen.size_in_pixels.map(|side| side as f32)) / scale;
        let mut input = egui::RawInput {
            screen_rect: Some(egui::Rect::from_min_size(egui::Pos2::ZERO, size)),
            ..Default::default()
        };
        input.viewports.entry(input.viewport_id).or_default().native_pixels_per_point = Some(scale);
        let mut shapes = Vec::new();
        // A panel learns its height in its first frame.
        for _ in 0..2 {
            let mut output = self.context.run_ui(input.clone(), |ui| legend::show(ui, scene));
            let freed = super::textures::upload(gpu, &mut self.painter, &mut output.textures_delta);
            freed.iter().for_each(|id| self.painter.free_texture(id));
            shapes = output.shapes;
        }
        let (shapes, mut encoder) = (
            self.context.tessellate(shapes, scale),
            gpu.device.create_command_encoder(&Default::default()),
        );
        let uploads = self.painter.update_buffers(
            &gpu.device,
            &gpu.queue,
            &mut encoder,
            &shapes,
            &self.screen,
        );
        gpu.submit(uploads.into_iter().chain([encoder.finish()]));
        self.painter.render(pass, &shapes, &self.screen);
    }
}
