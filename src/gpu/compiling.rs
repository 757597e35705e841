//! Which shader a device is compiling, for other threads to show.

use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Shorter waits are not shown. A longer gap between two shaders begins a new wait.
const NOTICEABLE: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(crate) struct Compiling(Mutex<Option<Wait>>);

/// For shaders that are compiled one after another.
struct Wait {
    began: Instant,
    done: u32,
    shader: String,
    /// When that shader was done, if it is.
    ended: Option<Instant>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Progress {
    shader: String,
    done: u32,
    elapsed: Duration,
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { shader, done, elapsed } = self;
        write!(f, "Compiling shaders: {done} done in {} s, now `{shader}`", elapsed.as_secs())
    }
}

impl Compiling {
    fn wait(&self) -> MutexGuard<'_, Option<Wait>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn during<T>(&self, shader: &str, compile: impl FnOnce() -> T) -> T {
        self.begin(shader, Instant::now());
        let compiled = compile();
        self.end(Instant::now());
        compiled
    }

    fn begin(&self, shader: &str, now: Instant) {
        let mut wait = self.wait();
        let goes_on = |wait: &Wait| wait.ended.is_none_or(|ended| now - ended < NOTICEABLE);
        let (began, done) =
            wait.take().filter(goes_on).map_or((now, 0), |wait| (wait.began, wait.done));
        *wait = Some(Wait { began, done, shader: shader.to_owned(), ended: None });
    }

    fn end(&self, now: Instant) {
        if let Some(wait) = &mut *self.wait() {
            (wait.done, wait.ended) = (wait.done + 1, Some(now));
        }
    }

    /// `None` unless a shader is being compiled, and the wait is long enough to be noticed.
    pub fn progress(&self, now: Instant) -> Option<Progress> {
        let wait = self.wait();
        let Wait { began, done, shader, ended } = wait.as_ref()?;
        let elapsed = now - *began;
        (ended.is_none() && elapsed >= NOTICEABLE).then(|| Progress {
            shader: shader.clone(),
            done: *done,
            elapsed,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quick_shaders_add_up_to_a_wait_and_a_later_one_begins_anew() {
        let (compiling, start) = (Compiling::default(), Instant::now());
        let at = |seconds| start + Duration::from_secs_f64(seconds);
        let shown = |seconds| compiling.progress(at(seconds)).map(|progress| progress.to_string());
        compiling.begin("count", at(0.0));
        assert_eq!(shown(0.6), None);
        compiling.end(at(0.7));
        compiling.begin("steer", at(0.8));
        assert_eq!(shown(1.2).unwrap(), "Compiling shaders: 1 done in 1 s, now `steer`");
        compiling.end(at(1.5));
        assert_eq!(shown(1.6), None);
        compiling.begin("relax", at(60.0));
        assert_eq!(shown(60.5), None);
        assert_eq!(shown(63.0).unwrap(), "Compiling shaders: 0 done in 3 s, now `relax`");
    }
}
