//! Brings data back through a ring of staging buffers, so that the host need not wait for a submit.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, TryRecvError, channel};

use wgpu::{Buffer, BufferAsyncError, BufferUsages, CommandEncoder, SubmissionIndex};

use super::device::Gpu;
use crate::error::Result;

/// Submits after which a staging buffer that none of them used is let go.
const LONGEST_IDLE: u64 = 256;

/// Some words of a buffer.
pub(crate) struct Part {
    pub buffer: Buffer,
    pub byte_offset: u64,
    pub words: usize,
}

/// A part on its way.
struct Staged {
    buffer: Buffer,
    bytes: u64,
    mapped: Receiver<std::result::Result<(), BufferAsyncError>>,
}

pub(crate) struct Readback {
    gpu: Gpu,
    /// Oldest first. An empty part is `None`.
    in_flight: VecDeque<(SubmissionIndex, Vec<Option<Staged>>)>,
    /// Each with the number of submits when it was last used.
    free: Vec<(u64, Buffer)>,
    submits: u64,
}

impl Readback {
    pub fn new(gpu: &Gpu) -> Self {
        Self { gpu: gpu.clone(), in_flight: VecDeque::new(), free: Vec::new(), submits: 0 }
    }

    fn staging(&mut self, bytes: u64) -> Buffer {
        // Sizes go by eighths of a power of two, so that a shrinking crowd keeps its buffers for a while.
        let size = bytes.next_multiple_of((bytes.next_power_of_two() / 8).max(256));
        let size = size.min(self.gpu.device.limits().max_buffer_size);
        match self.free.iter().position(|(_, buffer)| buffer.size() == size) {
            Some(place) => self.free.remove(place).1,
            None => self.gpu.device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("staging"),
                size,
                usage: BufferUsages::MAP_READ | BufferUsages::COPY_DST,
                mapped_at_creation: false,
            }),
        }
    }

    /// Submits the encoder's work, and after it the copies of `parts`.
    pub fn send(&mut self, mut encoder: CommandEncoder, parts: &[Part]) {
        self.submits += 1;
        self.free.retain(|(used, _)| self.submits - used <= LONGEST_IDLE);
        let mut copy = |part: &Part| {
            let bytes = 4 * part.words as u64;
            let staging = self.staging(bytes);
            encoder.copy_buffer_to_buffer(&part.buffer, part.byte_offset, &staging, 0, bytes);
            (staging, bytes)
        };
        let copies: Vec<_> =
            parts.iter().map(|part| (part.words > 0).then(|| copy(part))).collect();
        let commands = Some(encoder.finish());
        #[cfg(test)]
        let commands = commands.filter(|_| !super::testing::drops(super::testing::Loss::Submit));
        let submission = self.gpu.submit(commands);
        let map = |(buffer, bytes): (Buffer, u64)| {
            let (sender, mapped) = channel();
            buffer.map_async(wgpu::MapMode::Read, ..bytes, move |result| drop(sender.send(result)));
            Staged { buffer, bytes, mapped }
        };
        self.in_flight.push_back((submission, copies.into_iter().map(|it| it.map(map)).collect()));
    }

    /// The parts of the oldest submit. It waits for that one alone, and only if it is not done.
    pub fn receive(&mut self) -> Result<Vec<Vec<u32>>> {
        let (submission, parts) = self.in_flight.pop_front().expect("something has been sent");
        #[cfg(test)]
        super::testing::count(|traffic| {
            traffic.round_trips += u32::from(self.in_flight.is_empty())
        });
        let polled = self.gpu.guarded(|| self.gpu.device.poll(wgpu::PollType::Poll))?;
        self.gpu.check()?;
        polled.map_err(|cause| self.gpu.failure(cause))?;
        let words = |part| self.unload(part, &submission);
        parts.into_iter().map(words).collect()
    }

    fn unload(&mut self, part: Option<Staged>, submission: &SubmissionIndex) -> Result<Vec<u32>> {
        let Some(Staged { buffer, bytes, mapped }) = part else { return Ok(Vec::new()) };
        let gpu = &self.gpu;
        // Another thread's poll may be the one that runs the callback, so one wait may not do.
        let result = loop {
            match mapped.try_recv() {
                Err(TryRecvError::Empty) => gpu.wait(Some(submission.clone()))?,
                result => break result.map_err(|cause| gpu.failure(cause))?,
            }
        };
        result.map_err(|cause| gpu.failure(cause))?;
        let view = buffer.get_mapped_range(..bytes).map_err(|cause| gpu.failure(cause))?;
        let words = bytemuck::pod_collect_to_vec(&view[..]);
        drop(view);
        buffer.unmap();
        self.free.push((self.submits, buffer));
        #[cfg(test)]
        super::testing::count(|traffic| traffic.bytes += bytes);
        Ok(words)
    }
}

impl Drop for Readback {
    /// Drivers crash if the process ends before their work does.
    fn drop(&mut self) {
        if let Some((last, _)) = self.in_flight.pop_back() {
            drop(self.gpu.wait(Some(last)));
        }
    }
}
