//! Finds and ranks graphics adapters.

use wgpu::{Adapter, AdapterInfo, DeviceType, DownlevelFlags, Instance, InstanceFlags};

use crate::error::{Error, Result};

pub(super) fn descriptor() -> wgpu::InstanceDescriptor {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    // The same in every build profile; `WGPU_VALIDATION=1` and its like still apply.
    descriptor.flags = InstanceFlags::empty();
    descriptor.with_env()
}

pub(crate) fn instance() -> Instance {
    Instance::new(descriptor())
}

/// The adapters that can run compute shaders, best first.
pub(crate) fn all(instance: &Instance) -> Vec<Adapter> {
    let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    adapters.retain(|adapter| {
        adapter.get_downlevel_capabilities().flags.contains(DownlevelFlags::COMPUTE_SHADERS)
    });
    adapters.sort_by_key(|adapter| match adapter.get_info().device_type {
        DeviceType::DiscreteGpu => 0,
        DeviceType::IntegratedGpu => 1,
        DeviceType::VirtualGpu => 2,
        DeviceType::Other => 3,
        DeviceType::Cpu => 4,
    });
    adapters
}

pub(crate) fn is_hardware(info: &AdapterInfo) -> bool {
    info.device_type != DeviceType::Cpu
}

/// Those with `name` in their description, or all; best first, and at least one.
pub(crate) fn named(instance: &Instance, name: Option<&str>) -> Result<Vec<Adapter>> {
    let adapters = all(instance);
    if adapters.is_empty() {
        return Err(Error::Device(
            "no graphics adapter was found. Install a Vulkan, Metal or DirectX 12 driver (on Debian \
             and Ubuntu, `mesa-vulkan-drivers` works without a GPU). `throng run --backend cpu` needs none."
                .to_owned(),
        ));
    }
    let Some(name) = name else { return Ok(adapters) };
    let description = |adapter: &Adapter| describe(&adapter.get_info());
    let (matching, others): (Vec<_>, Vec<_>) =
        adapters.into_iter().partition(|adapter| is_part_of(name, &description(adapter)));
    if matching.is_empty() {
        let others: Vec<_> = others.iter().map(description).collect();
        return Err(Error::input(
            format!("no adapter has `{name}` in its name"),
            format!("give a part of one of these:\n{}", others.join("\n")),
        ));
    }
    Ok(matching)
}

/// An empty name, as from a variable that is not set, is part of none.
fn is_part_of(name: &str, description: &str) -> bool {
    !name.trim().is_empty() && description.to_lowercase().contains(&name.to_lowercase())
}

pub(crate) fn describe(info: &AdapterInfo) -> String {
    let kind = match info.device_type {
        DeviceType::DiscreteGpu => "discrete GPU",
        DeviceType::IntegratedGpu => "integrated GPU",
        DeviceType::VirtualGpu => "virtual GPU",
        DeviceType::Other => "GPU",
        DeviceType::Cpu => "software",
    };
    format!("{} [{:?}, {kind}]", info.name, info.backend)
}

#[cfg(test)]
mod tests {
    use super::is_part_of;

    #[test]
    fn a_name_is_any_part_of_the_description_in_any_case() {
        let description = "NVIDIA GeForce RTX 3060 [Dx12, discrete GPU]";
        for name in ["nvidia", "Rtx 30", "3060 [DX12", description] {
            assert!(is_part_of(name, description), "{name}");
        }
        for name in ["radeon", "3060 [vulkan", "", " "] {
            assert!(!is_part_of(name, description), "{name}");
        }
    }
}
