//! A pass, compiled and bound to a simulation's buffers.

use super::bindings::{BINDINGS, Binding, DISPATCH_WIDTH};
use super::buffers::Buffers;
use super::passes::{Pass, Threads};
use super::{source, textures};
use crate::gpu::Gpu;
use crate::model::settings::Features;

pub(super) struct Stage {
    pipeline: wgpu::ComputePipeline,
    bind_group: wgpu::BindGroup,
    /// Where the device has the size of the dispatch, if the host does not know it.
    size: Option<wgpu::Buffer>,
    pub pass: Pass,
}

impl Stage {
    pub fn new(
        gpu: &Gpu,
        pass: &Pass,
        workgroup_size: u32,
        features: Features,
        buffers: &Buffers,
    ) -> Self {
        let (device, label) = (&gpu.device, Some(pass.name));
        let uniforms =
            BINDINGS.iter().map(|(binding, ..)| binding).filter(|binding| binding.is_uniform());
        let describe = |&binding: &Binding| {
            let layout = wgpu::BindGroupLayoutEntry {
                binding: binding as u32,
                visibility: wgpu::ShaderStages::COMPUTE,
                ty: binding_type(binding, pass.reads.contains(&binding)),
                count: None,
            };
            let resource = match binding.is_texture() {
                true => wgpu::BindingResource::TextureView(buffers.textures.view(binding)),
                false => buffers[binding].as_entire_binding(),
            };
            (layout, wgpu::BindGroupEntry { binding: binding as u32, resource })
        };
        let (slots, entries): (Vec<_>, Vec<_>) =
            uniforms.chain(pass.reads).chain(pass.writes).map(describe).unzip();
        let source = source::of_pass(pass, workgroup_size, features) + "// " + pass.entry_point;
        let compile = || {
            let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                label,
                entries: &slots,
            });
            let source = wgpu::ShaderSource::Wgsl(source.as_str().into());
            device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label,
                layout: Some(&device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                    label,
                    bind_group_layouts: &[Some(&layout)],
                    immediate_size: 0,
                })),
                module: &device
                    .create_shader_module(wgpu::ShaderModuleDescriptor { label, source }),
                entry_point: Some(pass.entry_point),
                // The scan writes its workgroup memory before reading it.
                compilation_options: wgpu::PipelineCompilationOptions {
                    zero_initialize_workgroup_memory: false,
                    ..Default::default()
                },
                cache: None,
            })
        };
        let key = xxhash_rust::xxh3::xxh3_128(source.as_bytes());
        let pipeline = gpu.pipeline(key, || gpu.compiling.during(pass.name, compile));
        let layout = &pipeline.get_bind_group_layout(0);
        let bind_group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label,
            layout,
            entries: &entries,
        });
        let size = (pass.threads == Threads::Acting).then(|| buffers[Binding::Acting].clone());
        Self { pipeline, bind_group, size, pass: *pass }
    }

    pub fn dispatch(&self, pass: &mut wgpu::ComputePass, groups: u32) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bind_group, &[]);
        match &self.size {
            Some(size) => pass.dispatch_workgroups_indirect(size, 0),
            None => pass.dispatch_workgroups(
                groups.min(DISPATCH_WIDTH),
                groups.div_ceil(DISPATCH_WIDTH),
                1,
            ),
        }
    }
}

fn binding_type(binding: Binding, read_only: bool) -> wgpu::BindingType {
    let buffer =
        |ty| wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
    let view_dimension = wgpu::TextureViewDimension::D2;
    match binding {
        _ if binding.is_uniform() => buffer(wgpu::BufferBindingType::Uniform),
        _ if !binding.is_texture() => buffer(wgpu::BufferBindingType::Storage { read_only }),
        _ if read_only => wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Uint,
            view_dimension,
            multisampled: false,
        },
        _ => wgpu::BindingType::StorageTexture {
            access: wgpu::StorageTextureAccess::WriteOnly,
            format: textures::FORMAT,
            view_dimension,
        },
    }
}
