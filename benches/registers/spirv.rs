//! Translates a kernel as wgpu's Vulkan backend does for a card with `robustBufferAccess2`.

use ash::vk::DescriptorType;
use naga::back::spv;
use naga::proc::{BoundsCheckPolicies, BoundsCheckPolicy};
use naga::valid::{Capabilities, ValidationFlags, Validator};

use crate::Result;

pub struct Translation {
    pub words: Vec<u32>,
    /// Of the one bind group.
    pub bindings: Vec<(u32, DescriptorType)>,
}

pub fn translate(source: &str, entry_point: &str) -> Result<Translation> {
    let module = naga::front::wgsl::parse_str(source).map_err(|e| e.emit_to_string(source))?;
    let info = Validator::new(ValidationFlags::all(), Capabilities::default())
        .validate(&module)
        .map_err(|e| e.emit_to_string(source))?;
    let options = spv::Options {
        lang_version: (1, 6),
        flags: spv::WriterFlags::empty(),
        // The card checks the bounds of buffers and textures by itself.
        bounds_check_policies: BoundsCheckPolicies {
            index: BoundsCheckPolicy::Restrict,
            ..Default::default()
        },
        zero_initialize_workgroup_memory: spv::ZeroInitializeWorkgroupMemoryMode::None,
        force_loop_bounding: true,
        emit_int_div_checks: true,
        ..Default::default()
    };
    let pipeline = spv::PipelineOptions {
        shader_stage: naga::ShaderStage::Compute,
        entry_point: entry_point.to_owned(),
    };
    let bindings = module.global_variables.iter().filter_map(|(_, variable)| {
        let kind = match (variable.space, &module.types[variable.ty].inner) {
            (_, naga::TypeInner::Image { class: naga::ImageClass::Storage { .. }, .. }) => {
                DescriptorType::STORAGE_IMAGE
            }
            (_, naga::TypeInner::Image { .. }) => DescriptorType::SAMPLED_IMAGE,
            (naga::AddressSpace::Uniform, _) => DescriptorType::UNIFORM_BUFFER,
            _ => DescriptorType::STORAGE_BUFFER,
        };
        Some((variable.binding.as_ref()?.binding, kind))
    });
    Ok(Translation {
        words: spv::write_vec(&module, &info, &options, Some(&pipeline))?,
        bindings: bindings.collect(),
    })
}
