//! Has Mesa's driver for AMD cards compile a kernel, and asks what came of it. wgpu cannot open the
//! device that the driver offers without a card, so this is plain Vulkan.

use std::collections::HashMap;
use std::ffi::CString;

use ash::khr::pipeline_executable_properties;
use ash::vk;

use crate::Result;
use crate::spirv::Translation;

/// Lives until the process ends, as does everything that it creates.
pub struct Compiler {
    pub name: String,
    device: ash::Device,
    properties: pipeline_executable_properties::Device,
    /// Keeps the library loaded.
    _entry: ash::Entry,
}

impl Compiler {
    pub fn open() -> Result<Self> {
        // SAFETY: the system's Vulkan loader is trusted, and the handles in each call come from the
        // calls before it.
        unsafe {
            let entry = ash::Entry::load()?;
            let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
            let instance = entry.create_instance(
                &vk::InstanceCreateInfo::default().application_info(&application),
                None,
            )?;
            let (card, name) = find_card(&instance)?;
            let extensions = [pipeline_executable_properties::NAME, ash::ext::robustness2::NAME]
                .map(|name| name.as_ptr());
            let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
            let features = vk::PhysicalDeviceFeatures::default().robust_buffer_access(true);
            let mut robustness =
                vk::PhysicalDeviceRobustness2FeaturesEXT::default().robust_buffer_access2(true);
            let mut statistics =
                vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default()
                    .pipeline_executable_info(true);
            let description = vk::DeviceCreateInfo::default()
                .queue_create_infos(&queues)
                .enabled_extension_names(&extensions)
                .enabled_features(&features)
                .push_next(&mut robustness)
                .push_next(&mut statistics);
            let device = instance.create_device(card, &description, None)?;
            let properties = pipeline_executable_properties::Device::new(&instance, &device);
            Ok(Self { name, device, properties, _entry: entry })
        }
    }

    /// By the driver's names for them.
    pub fn statistics(
        &self,
        kernel: &Translation,
        entry_point: &str,
    ) -> Result<HashMap<String, u64>> {
        let executable =
            vk::PipelineExecutableInfoKHR::default().pipeline(self.compile(kernel, entry_point)?);
        // SAFETY: the pipeline was made to capture statistics, and a compute pipeline has one executable.
        let all = unsafe { self.properties.get_pipeline_executable_statistics(&executable)? };
        let counts = all.iter().filter(|statistic| {
            statistic.format == vk::PipelineExecutableStatisticFormatKHR::UINT64
        });
        counts
            .map(|statistic| {
                // SAFETY: the format says which member of the union is set.
                let count = unsafe { statistic.value.u64 };
                Ok((statistic.name_as_c_str()?.to_str()?.to_owned(), count))
            })
            .collect()
    }

    fn compile(&self, kernel: &Translation, entry_point: &str) -> Result<vk::Pipeline> {
        let (device, entry_point) = (&self.device, CString::new(entry_point)?);
        let describe = |&(binding, kind)| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(binding)
                .descriptor_type(kind)
                .descriptor_count(1)
                .stage_flags(vk::ShaderStageFlags::COMPUTE)
        };
        let bindings: Vec<_> = kernel.bindings.iter().map(describe).collect();
        // SAFETY: naga has validated the module, and the layout lists all of its bindings.
        unsafe {
            let sets = [device.create_descriptor_set_layout(
                &vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings),
                None,
            )?];
            let layout = device.create_pipeline_layout(
                &vk::PipelineLayoutCreateInfo::default().set_layouts(&sets),
                None,
            )?;
            let module = device.create_shader_module(
                &vk::ShaderModuleCreateInfo::default().code(&kernel.words),
                None,
            )?;
            let stage = vk::PipelineShaderStageCreateInfo::default()
                .stage(vk::ShaderStageFlags::COMPUTE)
                .module(module)
                .name(&entry_point);
            let description = vk::ComputePipelineCreateInfo::default()
                .flags(vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR)
                .stage(stage)
                .layout(layout);
            let pipelines =
                device.create_compute_pipelines(vk::PipelineCache::null(), &[description], None);
            Ok(pipelines.map_err(|(_, error)| error)?[0])
        }
    }
}

/// The first device of RADV's, with its name and the driver's version.
fn find_card(instance: &ash::Instance) -> Result<(vk::PhysicalDevice, String)> {
    // SAFETY: the instance is alive.
    for card in unsafe { instance.enumerate_physical_devices()? } {
        let mut driver = vk::PhysicalDeviceDriverProperties::default();
        let mut properties = vk::PhysicalDeviceProperties2::default().push_next(&mut driver);
        // SAFETY: the device is one of the instance's.
        unsafe { instance.get_physical_device_properties2(card, &mut properties) };
        let name = properties.properties.device_name_as_c_str()?.to_str()?.to_owned();
        if driver.driver_id == vk::DriverId::MESA_RADV {
            return Ok((card, format!("{name}, {}", driver.driver_info_as_c_str()?.to_str()?)));
        }
    }
    Err("Mesa's RADV driver is not installed; Debian has it in `mesa-vulkan-drivers`".into())
}
