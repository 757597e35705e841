//! Compiles passes for one simulation's buffers, submits them, and checks that the device ran them.

use std::collections::{HashMap, VecDeque};
use std::mem::offset_of;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bytemuck::Pod;

use super::bindings::{Binding, TallyHeader};
use super::buffers::Buffers;
use super::passes::{self, Pass, Threads};
use super::stage::Stage;
use crate::error::{Error, Result};
use crate::gpu::Gpu;
use crate::gpu::readback::{Part, Readback};
use crate::gpu::stopwatch::Stopwatch;
#[cfg(test)]
use crate::gpu::testing::{Loss, drops};
use crate::model::records::MAP_CELLS_PER_CELL;
use crate::model::settings::Features;
use crate::sim::backend::interface::{Timer, check_failures};
use crate::world::World;

/// Submits of steps or of turns. With more, a window that shares the queue would be late with its frames.
const MOST_LONG_IN_FLIGHT: usize = 3;
/// With the short ones between them.
const MOST_IN_FLIGHT: usize = 24;

/// One submit.
#[derive(Default)]
pub(super) struct Job<'a> {
    /// Each with its number of workgroups.
    pub dispatches: Vec<(&'a Stage, u32)>,
    /// By how much they advance the device's clock.
    pub steps: u32,
    /// Whether it has steps or turns.
    pub is_long: bool,
    /// To be read back after them, and then collected.
    pub parts: Vec<Part>,
    /// Whether it counts in `Dispatcher::timed`. Without timestamps, the host waits before and after it.
    pub is_timed: bool,
}

/// The number of a submit.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Ticket(u32);

/// What a job's submit left.
pub(super) struct Receipt {
    pub header: TallyHeader,
    pub parts: Vec<Vec<u32>>,
}

/// What the host has asked for so far, which the device counts too.
#[derive(Clone, Copy, Default)]
struct Counts {
    submits: u32,
    uploads: u32,
    steps: u32,
}

struct InFlight {
    expected: Counts,
    sent_at: Instant,
    is_long: bool,
    /// Its own, and those of the submits that were in flight before it. Zero if it has none.
    steps_ahead: u32,
    timer: Option<Timer>,
}

pub(super) struct Dispatcher {
    pub gpu: Gpu,
    pub world: Arc<World>,
    pub workgroup_size: u32,
    pub buffers: Buffers,
    /// After the latest submit that has been checked.
    pub header: TallyHeader,
    /// From a recent submit to its check, for each step.
    pub step_time: Option<Duration>,
    /// Of all timed jobs that have been checked.
    pub timed: Duration,
    pub timer: Timer,
    stopwatch: Option<Stopwatch>,
    count_submit: Stage,
    readback: Readback,
    sent: Counts,
    has_uploads: bool,
    in_flight: VecDeque<InFlight>,
    receipts: HashMap<Ticket, Receipt>,
    /// Once work is lost, nothing that the device holds may be read again.
    loss: Option<String>,
}

/// Words as the records that they are.
pub(super) fn records_in<T: Pod>(words: Vec<u32>) -> Vec<T> {
    bytemuck::try_cast_vec(words).unwrap_or_else(|(_, words)| bytemuck::pod_collect_to_vec(&words))
}

impl Dispatcher {
    pub fn new(gpu: &Gpu, world: &Arc<World>, workgroup_size: u32) -> Result<Self> {
        let buffers = Buffers::new(gpu, world, workgroup_size)?;
        let plain = Features::default();
        Ok(Self {
            count_submit: Stage::new(gpu, passes::COUNT_SUBMIT, workgroup_size, plain, &buffers),
            gpu: gpu.clone(),
            world: Arc::clone(world),
            workgroup_size,
            buffers,
            header: TallyHeader::default(),
            step_time: None,
            timed: Duration::ZERO,
            timer: if Stopwatch::is_offered(gpu) { Timer::Timestamps } else { Timer::WallClock },
            stopwatch: None,
            readback: Readback::new(gpu),
            sent: Counts::default(),
            has_uploads: true,
            in_flight: VecDeque::new(),
            receipts: HashMap::new(),
            loss: None,
        })
    }

    pub fn compile(&self, pass: &Pass, features: Features) -> Stage {
        Stage::new(&self.gpu, pass, self.workgroup_size, features, &self.buffers)
    }

    /// The device's clock, once it has done all that was submitted.
    pub fn steps(&self) -> u32 {
        self.sent.steps
    }

    pub fn part<T>(&self, binding: Binding, byte_offset: u64, count: usize) -> Part {
        let (buffer, words) = (self.buffers[binding].clone(), count * size_of::<T>() / 4);
        Part { buffer, byte_offset, words }
    }

    /// Waits for all submitted work.
    pub fn read<T: Pod>(&mut self, binding: Binding, offset: u64, count: usize) -> Result<Vec<T>> {
        if count == 0 {
            return Ok(Vec::new());
        }
        let parts = vec![self.part::<T>(binding, offset, count)];
        let ticket = self.submit(Job { parts, ..Job::default() })?;
        Ok(records_in(self.collect(ticket)?.parts.remove(0)))
    }

    /// It takes effect before the next submit.
    pub fn write<T: Pod>(&mut self, binding: Binding, byte_offset: u64, items: &[T]) {
        self.has_uploads |= !items.is_empty();
        self.gpu.write(&self.buffers[binding], byte_offset, items);
    }

    /// As `Buffers::replace`.
    pub fn replace<T: Pod>(&mut self, binding: Binding, items: &[T]) -> Result<()> {
        self.has_uploads = true;
        self.buffers.replace(&self.gpu, binding, items)
    }

    /// Sets the clock and the totals. Nothing may be in flight.
    pub fn set_header(&mut self, header: TallyHeader) {
        debug_assert!(self.in_flight.is_empty());
        let Counts { submits, uploads, .. } = self.sent;
        (self.header, self.sent.steps) = (TallyHeader { submits, uploads, ..header }, header.steps);
        self.write(Binding::Tally, 0, &[self.header]);
    }

    /// Gives each stage its number of workgroups, for the people in so many slots.
    pub fn sized<'a>(
        &self,
        stages: impl IntoIterator<Item = &'a Stage>,
        slots: u32,
    ) -> Vec<(&'a Stage, u32)> {
        let extents = &self.buffers.extents;
        let nodes = self.world.lattice.node_count() as u32;
        let sized = |stage: &'a Stage| {
            let threads = match stage.pass.threads {
                Threads::Slots | Threads::Acting => slots,
                Threads::ScanBlocks => extents.block_count * self.workgroup_size,
                Threads::OneWorkgroup => 1,
                Threads::Gates => extents.gate_count,
                Threads::Inlets => extents.inlet_count,
                Threads::Places => self.world.places(),
                Threads::Nodes => nodes,
                Threads::MapCells => extents.cell_count * MAP_CELLS_PER_CELL,
                Threads::Times => (nodes + extents.join_count) * extents.field_count,
                Threads::FieldWords => self.world.fields.len() as u32,
            };
            (stage, threads.div_ceil(self.workgroup_size).max(1))
        };
        stages.into_iter().map(sized).collect()
    }

    /// As one compute pass. If too much is in flight, it first waits for the oldest.
    pub fn submit(&mut self, job: Job) -> Result<Ticket> {
        let timer = job.is_timed.then_some(self.timer);
        let is_alone = timer == Some(Timer::WallClock);
        self.check_all_but(if is_alone { 0 } else { MOST_IN_FLIGHT - 1 })?;
        let long = |device: &Self| device.in_flight.iter().filter(|it| it.is_long).count();
        while job.is_long && long(self) >= MOST_LONG_IN_FLIGHT {
            self.check_all_but(self.in_flight.len() - 1)?;
        }
        if std::mem::take(&mut self.has_uploads) {
            self.count_uploads();
        }
        self.sent.submits = self.sent.submits.wrapping_add(1);
        self.sent.steps += job.steps;

        let stopwatch = (timer == Some(Timer::Timestamps))
            .then(|| &*self.stopwatch.get_or_insert_with(|| Stopwatch::new(&self.gpu)));
        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        let timestamp_writes = stopwatch.map(Stopwatch::writes);
        let mut pass = encoder
            .begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
        let dispatches = job.dispatches.into_iter().chain([(&self.count_submit, 1)]);
        #[cfg(test)]
        let dispatches = dispatches.take(if drops(Loss::Dispatches) { 0 } else { usize::MAX });
        dispatches.for_each(|(stage, groups)| stage.dispatch(&mut pass, groups));
        drop(pass);
        let mut parts = job.parts;
        parts.extend(stopwatch.map(|stopwatch| stopwatch.resolve(&mut encoder)));
        // Last, so that it vouches for the other copies.
        parts.push(self.part::<TallyHeader>(Binding::Tally, 0, 1));

        let steps_ahead = if job.steps > 0 { self.sent.steps - self.header.steps } else { 0 };
        let (expected, sent_at, is_long) = (self.sent, Instant::now(), job.is_long);
        self.readback.send(encoder, &parts);
        self.in_flight.push_back(InFlight { expected, sent_at, is_long, steps_ahead, timer });
        if is_alone {
            self.check_all_but(0)?;
        }
        Ok(Ticket(expected.submits))
    }

    /// wgpu sends what was written in a command buffer of its own, which may fail by itself.
    fn count_uploads(&mut self) {
        self.sent.uploads = self.sent.uploads.wrapping_add(1);
        #[cfg(test)]
        if drops(Loss::Uploads) {
            return;
        }
        let offset = offset_of!(TallyHeader, uploads) as u64;
        self.gpu.write(&self.buffers[Binding::Tally], offset, &[self.sent.uploads]);
    }

    /// For a job with parts. It waits for no later one.
    pub fn collect(&mut self, ticket: Ticket) -> Result<Receipt> {
        self.check_all_but(self.sent.submits.wrapping_sub(ticket.0) as usize)?;
        Ok(self.receipts.remove(&ticket).expect("a job with parts is collected once"))
    }

    /// Leaves no more than so many submits in flight.
    pub fn check_all_but(&mut self, latest: usize) -> Result<()> {
        self.gpu.check()?;
        if let Some(loss) = &self.loss {
            return Err(Error::Device(loss.clone()));
        }
        check_failures(self.header.failures, self.header.steps)?;
        while self.in_flight.len() > latest
            && let Some(oldest) = self.in_flight.pop_front()
        {
            self.check(oldest).inspect_err(|failure| {
                if let Error::Device(cause) = failure {
                    self.loss = Some(cause.clone());
                }
            })?;
        }
        Ok(())
    }

    /// A driver may report work as done that it never ran, as wgpu's Metal backend does.
    fn check(&mut self, submit: InFlight) -> Result<()> {
        let InFlight { expected, sent_at, steps_ahead, timer, .. } = submit;
        let mut parts = self.readback.receive()?;
        let header: TallyHeader = records_in(parts.pop().unwrap_or_default())[0];
        if [header.submits, header.uploads, header.steps]
            != [expected.submits, expected.uploads, expected.steps]
        {
            return Err(self.gpu.failure(format!(
                "it dropped some of its work by step {}, so results would be wrong",
                expected.steps
            )));
        }
        self.header = header;
        check_failures(header.failures, header.steps)?;
        let waited = sent_at.elapsed();
        self.step_time = waited.checked_div(steps_ahead).or(self.step_time);
        if let Some(timer) = timer {
            let stopwatch = self.stopwatch.as_mut().filter(|_| timer == Timer::Timestamps);
            let elapsed = stopwatch.and_then(|stopwatch| stopwatch.elapsed(&parts.pop()?));
            if elapsed.is_none() {
                self.timer = Timer::WallClock;
            }
            self.timed += elapsed.unwrap_or(waited);
        }
        if !parts.is_empty() {
            self.receipts.insert(Ticket(expected.submits), Receipt { header, parts });
        }
        Ok(())
    }
}
