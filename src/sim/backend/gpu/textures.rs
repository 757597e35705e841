//! What a step reads most is kept in textures, of four words a texel. A software driver fetches a
//! texel in half the time that one word of a storage buffer takes it.

use super::bindings::{Binding, TEXTURE_WIDTH};
use crate::error::{Error, Result};
use crate::gpu::Gpu;
use crate::model::records::Person;
use crate::world::World;

pub(super) const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba32Uint;
type Texel = [u32; 4];
const TEXEL_BYTES: u32 = size_of::<Texel>() as u32;
const PLANES: u32 = size_of::<Person>() as u32 / TEXEL_BYTES;

pub(super) struct Textures {
    /// Two texels each, row after row.
    edges: wgpu::TextureView,
    /// As `shaders/common/sorted.wgsl` says.
    sorted: wgpu::TextureView,
}

impl Textures {
    pub fn new(gpu: &Gpu, world: &World) -> Result<Self> {
        let mut texels: Vec<Texel> = bytemuck::pod_collect_to_vec(&world.terrain.edges);
        let edges = create(gpu, "edges", texels.len(), 1, wgpu::TextureUsages::COPY_DST)?;
        texels.resize((edges.width() * edges.height()) as usize, Texel::default());
        let bytes = bytemuck::cast_slice(&texels);
        gpu.queue.write_texture(edges.as_image_copy(), bytes, layout(&edges), edges.size());

        let usage = wgpu::TextureUsages::STORAGE_BINDING | wgpu::TextureUsages::COPY_SRC;
        let sorted = create(gpu, "people", world.head_count(), PLANES, usage)?;
        let [edges, sorted] = [edges, sorted].map(|all| all.create_view(&Default::default()));
        Ok(Self { edges, sorted })
    }

    pub fn view(&self, binding: Binding) -> &wgpu::TextureView {
        if binding == Binding::Edges { &self.edges } else { &self.sorted }
    }

    pub fn bytes(&self) -> u64 {
        let texels = |view: &wgpu::TextureView| {
            u64::from(view.texture().width()) * u64::from(view.texture().height())
        };
        (texels(&self.edges) + texels(&self.sorted)) * u64::from(TEXEL_BYTES)
    }

    #[cfg(test)]
    pub fn read_sorted(&self, gpu: &Gpu, count: usize) -> Result<Vec<Person>> {
        let texture = self.sorted.texture();
        let bytes = u64::from(texture.width() * texture.height() * TEXEL_BYTES);
        let texels: Vec<Texel> = gpu.read_with(bytes, |encoder, buffer| {
            let target = wgpu::TexelCopyBufferInfo { buffer, layout: layout(texture) };
            encoder.copy_texture_to_buffer(texture.as_image_copy(), target, texture.size());
        })?;
        let width = texture.width() as usize;
        let person = |slot: usize| {
            let first = slot / width * PLANES as usize * width + slot % width;
            bytemuck::cast([0, 1, 2, 3].map(|plane| texels[first + plane * width]))
        };
        Ok((0..count).map(person).collect())
    }
}

/// For `count` items, each of `depth` texels one above the other.
fn create(
    gpu: &Gpu,
    name: &str,
    count: usize,
    depth: u32,
    usage: wgpu::TextureUsages,
) -> Result<wgpu::Texture> {
    let count = count.max(1) as u32;
    // A copy to a buffer needs its rows aligned.
    let width =
        count.min(TEXTURE_WIDTH).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT / TEXEL_BYTES);
    let height = count.div_ceil(TEXTURE_WIDTH) * depth;
    let highest = gpu.device.limits().max_texture_dimension_2d;
    if height > highest {
        return Err(Error::Device(format!(
            "this scenario is too large for {}: {} % of its {name} would fit; `--backend cpu` takes more.",
            gpu.describe(),
            100 * highest / height,
        )));
    }
    Ok(gpu.device.create_texture(&wgpu::TextureDescriptor {
        label: Some(name),
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: FORMAT,
        usage: usage | wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    }))
}

fn layout(texture: &wgpu::Texture) -> wgpu::TexelCopyBufferLayout {
    let bytes_per_row = Some(texture.width() * TEXEL_BYTES);
    wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() }
}
