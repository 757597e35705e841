//! One kind of thing to draw: its shaders, inputs and bindings.

use wgpu::{BufferSlice, VertexAttribute, VertexBufferLayout, VertexStepMode};

use crate::gpu::Gpu;

pub(super) struct Pipeline(wgpu::RenderPipeline, wgpu::BindGroup);

/// A buffer with one `T` for each instance.
pub(super) fn instances<T>(attributes: &[VertexAttribute]) -> VertexBufferLayout<'_> {
    VertexBufferLayout {
        array_stride: size_of::<T>() as u64,
        step_mode: VertexStepMode::Instance,
        attributes,
    }
}

fn bind(
    gpu: &Gpu,
    pipeline: &wgpu::RenderPipeline,
    group: u32,
    buffers: &[&wgpu::Buffer],
) -> wgpu::BindGroup {
    let entries: Vec<_> = (0..)
        .zip(buffers)
        .map(|(binding, buffer)| wgpu::BindGroupEntry {
            binding,
            resource: buffer.as_entire_binding(),
        })
        .collect();
    gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(group),
        entries: &entries,
    })
}

impl Pipeline {
    /// Instances are quads; anything else is a list of triangles.
    pub fn new(
        gpu: &Gpu,
        module: &wgpu::ShaderModule,
        name: &str,
        format: wgpu::TextureFormat,
        inputs: &[VertexBufferLayout],
        uniforms: &[&wgpu::Buffer],
    ) -> Self {
        let topology = match inputs[0].step_mode {
            VertexStepMode::Vertex => wgpu::PrimitiveTopology::TriangleList,
            VertexStepMode::Instance => wgpu::PrimitiveTopology::TriangleStrip,
        };
        let target = wgpu::ColorTargetState {
            format,
            blend: Some(wgpu::BlendState::ALPHA_BLENDING),
            write_mask: wgpu::ColorWrites::ALL,
        };
        let descriptor = wgpu::RenderPipelineDescriptor {
            label: Some(name),
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(&format!("{name}_vertex")),
                compilation_options: Default::default(),
                buffers: &inputs.iter().cloned().map(Some).collect::<Vec<_>>(),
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
        };
        let pipeline =
            gpu.compiling.during(name, || gpu.device.create_render_pipeline(&descriptor));
        Self(pipeline.clone(), bind(gpu, &pipeline, 0, uniforms))
    }

    /// Binds the two buffers of `shaders/draw/tables.wgsl`.
    pub fn look_up_in(&self, gpu: &Gpu, pass: &mut wgpu::RenderPass, buffers: [&wgpu::Buffer; 2]) {
        pass.set_bind_group(1, &bind(gpu, &self.0, 1, &buffers), &[]);
    }

    pub fn draw(
        &self,
        pass: &mut wgpu::RenderPass,
        inputs: &[BufferSlice],
        vertices: std::ops::Range<u32>,
        instances: u32,
    ) {
        pass.set_pipeline(&self.0);
        pass.set_bind_group(0, &self.1, &[]);
        (0..).zip(inputs).for_each(|(slot, input)| pass.set_vertex_buffer(slot, *input));
        pass.draw(vertices, 0..instances);
    }
}
