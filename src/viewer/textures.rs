//! egui's textures, on their way to the device.

use crate::gpu::Gpu;

/// Returns those to free once the frame is drawn.
pub(super) fn upload(
    gpu: &Gpu,
    painter: &mut egui_wgpu::Renderer,
    changes: &mut egui::TexturesDelta,
) -> Vec<egui::TextureId> {
    for (id, deltas) in changes.set.drain() {
        deltas.iter().for_each(|delta| painter.update_texture(&gpu.device, &gpu.queue, id, delta));
    }
    changes.free.drain().collect()
}
