//! Times compute passes by the device's own timestamps.

use std::time::Duration;

use wgpu::{Buffer, BufferUsages, CommandEncoder, ComputePassTimestampWrites, QuerySet};

use super::device::Gpu;
use super::readback::Part;

/// For one pass in each submit.
pub(crate) struct Stopwatch {
    queries: QuerySet,
    resolved: Buffer,
    nanoseconds_a_tick: f64,
    last_end: u64,
}

impl Stopwatch {
    pub fn is_offered(gpu: &Gpu) -> bool {
        gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY)
    }

    pub fn new(gpu: &Gpu) -> Self {
        let (label, ty) = (Some("stopwatch"), wgpu::QueryType::Timestamp);
        Self {
            queries: gpu.device.create_query_set(&wgpu::QuerySetDescriptor { label, ty, count: 2 }),
            resolved: gpu.buffer("stopwatch", 16, BufferUsages::QUERY_RESOLVE),
            nanoseconds_a_tick: gpu.queue.get_timestamp_period().into(),
            last_end: 0,
        }
    }

    pub fn writes(&self) -> ComputePassTimestampWrites<'_> {
        ComputePassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(0),
            end_of_pass_write_index: Some(1),
        }
    }

    /// After the pass. Returns what to read back.
    pub fn resolve(&self, encoder: &mut CommandEncoder) -> Part {
        encoder.resolve_query_set(&self.queries, 0..2, &self.resolved, 0);
        Part { buffer: self.resolved.clone(), byte_offset: 0, words: 4 }
    }

    /// `None` for timestamps that are zero, run backward or are those of an earlier pass.
    pub fn elapsed(&mut self, words: &[u32]) -> Option<Duration> {
        let [start, end]: [u64; 2] = bytemuck::pod_read_unaligned(bytemuck::cast_slice(words));
        let is_sound = std::mem::replace(&mut self.last_end, end).max(1) <= start && start < end;
        let nanoseconds = end.wrapping_sub(start) as f64 * self.nanoseconds_a_tick;
        (is_sound && nanoseconds > 0.0).then(|| Duration::from_nanos(nanoseconds.ceil() as u64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::GPU;

    #[test]
    fn only_timestamps_that_move_on_are_believed() {
        if !Stopwatch::is_offered(&GPU) {
            return;
        }
        let mut stopwatch = Stopwatch { nanoseconds_a_tick: 2.0, ..Stopwatch::new(&GPU) };
        let times = [[0, 0], [0, 7], [10, 30], [10, 30], [50, 40], [60, 60], [60, 65_u64]]
            .map(|ticks| stopwatch.elapsed(bytemuck::cast_slice(&ticks)).map(|it| it.as_nanos()));
        assert_eq!(times, [None, None, Some(40), None, None, None, Some(10)]);
    }
}
