//! An open device whose errors come back as values.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, mpsc};

use bytemuck::Pod;

use wgpu::{Buffer, BufferUsages};

use super::compiling::Compiling;
use super::{adapter, panics};
use crate::error::{Error, Result};

#[derive(Clone)]
pub(crate) struct Gpu {
    pub adapter: wgpu::Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub compiling: Arc<Compiling>,
    /// The first error, after which the device is not trusted. By default wgpu would panic.
    fault: Arc<OnceLock<String>>,
    /// Held to submit, so that one thread can keep the others from it.
    submitting: Arc<Mutex<()>>,
    /// By a hash of their source, so that all runs on the device share them.
    pipelines: Arc<Mutex<HashMap<u128, wgpu::ComputePipeline>>>,
}

impl Gpu {
    pub fn open(adapter: wgpu::Adapter) -> Result<Self> {
        let offered = adapter.limits();
        // WebGPU's defaults, but for sizes, which only a huge scenario or picture draws on.
        let required_limits = wgpu::Limits {
            max_storage_buffer_binding_size: offered.max_storage_buffer_binding_size,
            max_buffer_size: offered.max_buffer_size,
            ..wgpu::Limits::default().using_resolution(offered)
        };
        let required_features = adapter.features() & wgpu::Features::TIMESTAMP_QUERY;
        let descriptor =
            wgpu::DeviceDescriptor { required_features, required_limits, ..Default::default() };
        let (device, queue) =
            pollster::block_on(adapter.request_device(&descriptor)).map_err(|cause| {
                let name = adapter::describe(&adapter.get_info());
                Error::Device(format!("{name} cannot be opened: {cause}"))
            })?;
        let fault = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (Arc::clone(&fault), Arc::clone(&fault));
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            let is_full = matches!(error, wgpu::Error::OutOfMemory { .. });
            drop(on_error.set(if is_full {
                "it ran out of memory".to_owned()
            } else {
                error.to_string()
            }))
        }));
        device.set_device_lost_callback(move |_, cause| {
            drop(on_loss.set(format!("the device was lost: {cause}")))
        });
        Ok(Self {
            adapter,
            device,
            queue,
            compiling: Arc::default(),
            fault,
            submitting: Arc::default(),
            pipelines: Arc::default(),
        })
    }

    pub fn is_hardware(&self) -> bool {
        adapter::is_hardware(&self.adapter.get_info())
    }

    pub fn describe(&self) -> String {
        adapter::describe(&self.adapter.get_info())
    }

    /// Bytes.
    pub fn largest_buffer(&self) -> u64 {
        let limits = self.device.limits();
        limits.max_buffer_size.min(limits.max_storage_buffer_binding_size)
    }

    pub(crate) fn pipeline(
        &self,
        key: u128,
        compile: impl FnOnce() -> wgpu::ComputePipeline,
    ) -> wgpu::ComputePipeline {
        self.pipelines
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(key)
            .or_insert_with(compile)
            .clone()
    }

    pub fn failure(&self, cause: impl std::fmt::Display) -> Error {
        Error::Device(format!(
            "{} failed: {cause}\n`--backend cpu` runs without it.",
            self.describe()
        ))
    }

    pub fn check(&self) -> Result<()> {
        self.fault.get().map_or(Ok(()), |fault| Err(self.failure(fault)))
    }

    pub fn submit(
        &self,
        commands: impl IntoIterator<Item = wgpu::CommandBuffer>,
    ) -> wgpu::SubmissionIndex {
        self.while_idle(|| self.queue.submit(commands))
    }

    /// Runs `work` while no other thread submits. Configuring a surface fails otherwise.
    pub fn while_idle<T>(&self, work: impl FnOnce() -> T) -> T {
        let _alone = self.submitting.lock();
        work()
    }

    /// For the calls in which wgpu panics if the driver is reset, where others report it.
    pub fn guarded<T>(&self, work: impl FnOnce() -> T) -> Result<T> {
        // wgpu reports a loss before it panics. Any other panic may be a bug, so its words are kept.
        panics::catch(work).map_err(|panic| {
            self.failure(self.fault.get_or_init(|| format!("it may be lost, as a call {panic}")))
        })
    }

    /// Waits for one submission, or for all.
    pub fn wait(&self, submission_index: Option<wgpu::SubmissionIndex>) -> Result<()> {
        #[cfg(test)]
        super::testing::count(|traffic| traffic.waits += 1);
        let waited = self.guarded(|| {
            self.device.poll(wgpu::PollType::Wait { submission_index, timeout: None })
        })?;
        self.check()?;
        waited.map(drop).map_err(|cause| self.failure(cause))
    }

    /// A buffer of zeros, which can be written and read back.
    pub fn buffer(&self, label: &str, bytes: u64, usage: BufferUsages) -> Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size: bytes,
            usage: usage | BufferUsages::COPY_DST | BufferUsages::COPY_SRC,
            mapped_at_creation: false,
        })
    }

    /// A buffer that never changes.
    pub fn constant_buffer<T: Pod>(&self, label: &str, items: &[T], usage: BufferUsages) -> Buffer {
        // `create_buffer_init` would panic if the memory is full.
        let buffer = self.buffer(label, size_of_val(items) as u64, usage);
        self.write(&buffer, 0, items);
        buffer
    }

    pub fn write<T: Pod>(&self, buffer: &Buffer, byte_offset: u64, items: &[T]) {
        if !items.is_empty() {
            self.queue.write_buffer(buffer, byte_offset, bytemuck::cast_slice(items));
        }
    }

    /// Waits for all submitted work, and returns `count` items of a buffer.
    #[cfg(test)]
    pub fn read<T: Pod>(&self, buffer: &Buffer, byte_offset: u64, count: usize) -> Result<Vec<T>> {
        let bytes = (count * size_of::<T>()) as u64;
        self.read_with(bytes, |encoder, staging| {
            encoder.copy_buffer_to_buffer(buffer, byte_offset, staging, 0, bytes)
        })
    }

    /// Returns what `copy` puts into a staging buffer of `bytes`.
    pub fn read_with<T: Pod>(
        &self,
        bytes: u64,
        copy: impl FnOnce(&mut wgpu::CommandEncoder, &Buffer),
    ) -> Result<Vec<T>> {
        if bytes == 0 {
            return Ok(Vec::new());
        }
        #[cfg(test)]
        super::testing::count(|traffic| {
            (traffic.round_trips, traffic.bytes) = (traffic.round_trips + 1, traffic.bytes + bytes)
        });
        let staging = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("staging"),
            size: bytes,
            usage: BufferUsages::MAP_READ | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let mut encoder = self.device.create_command_encoder(&Default::default());
        copy(&mut encoder, &staging);
        let submission = self.submit([encoder.finish()]);
        let (sender, mapped) = mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, .., move |result| drop(sender.send(result)));
        self.wait(Some(submission))?;
        // Another thread's poll may be the one that runs the callback, or it may be due only now.
        let result = loop {
            match mapped.try_recv() {
                Err(mpsc::TryRecvError::Empty) => self.wait(None)?,
                result => break result.map_err(|cause| self.failure(cause))?,
            }
        };
        result.map_err(|cause| self.failure(cause))?;
        let view = staging.get_mapped_range(..).map_err(|cause| self.failure(cause))?;
        Ok(bytemuck::pod_collect_to_vec(&view[..]))
    }
}
