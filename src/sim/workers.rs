//! The threads that a simulation may use.

use std::sync::{Arc, mpsc};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, Result};

/// With one thread there is no pool, and all work runs where it is called.
#[derive(Clone)]
pub(crate) struct Workers(Option<Arc<ThreadPool>>);

impl Workers {
    /// Zero takes one thread for each core.
    pub fn new(threads: usize) -> Result<Self> {
        if threads == 1 {
            return Ok(Self(None));
        }
        let pool = ThreadPoolBuilder::new().num_threads(threads).build();
        let pool =
            pool.map_err(|cause| Error::Simulation(format!("cannot start threads: {cause}")))?;
        Ok(Self(Some(Arc::new(pool))))
    }

    pub fn count(&self) -> usize {
        self.0.as_ref().map_or(1, |pool| pool.current_num_threads())
    }

    /// Runs `work`, and tells it whether it may use rayon's parallel iterators.
    pub fn run<T: Send>(&self, work: impl FnOnce(bool) -> T + Send) -> T {
        match &self.0 {
            Some(pool) => pool.install(|| work(true)),
            None => work(false),
        }
    }

    /// As `run`, but in the background.
    pub fn spawn<T: Send + 'static>(
        &self,
        work: impl FnOnce(bool) -> T + Send + 'static,
    ) -> mpsc::Receiver<T> {
        let (sender, receiver) = mpsc::channel();
        // Nobody may be left to receive, once a run has ended.
        let job = move |in_parallel| drop(sender.send(work(in_parallel)));
        match &self.0 {
            Some(pool) => pool.spawn(|| job(true)),
            None => job(false),
        }
        receiver
    }
}
